import json

import polars as pl
import pytest

from routeopt_tables import InputError
from routeopt_tables.ingest.checks import rules
from tests.desk import SHIPMENTS, VEHICLES
from tests.ingest.reading import read_batch

BAD = SHIPMENTS + (
    "0004,,200,9.5,,,,,,\n"
    "0001,,47.1,9.5,,,,,,\n"
    "0005,,47.1,9.5,2027-03-15 12:00,2027-03-15 08:00,,,,\n"
    "0006,,47.1,9.5,,,,12.5,,\n"
    "0007,,47.1,9.5,,,,,,lorry\n"
)


def test_all_bad_rows_are_reported_together_and_nothing_is_stored(desk):
    desk.load_day()
    before = desk.files()
    *lines, hint = desk.load_day(shipments=BAD, code=2).stderr.splitlines()
    assert hint.startswith("Hint: --reject-bad-rows")
    assert lines[0].startswith("Error: 5 bad rows; nothing was stored")
    assert [line.split(": ")[0].split("shipments.csv, ")[1] for line in lines[1:]] == [
        "row 5, column delivery_lat",
        "row 6, column shipment_id",
        "row 7, column delivery_earliest",
        "row 8, column load_kg",
        "row 9, column allowed_vehicles",
    ]
    assert desk.files() == before


def test_bad_rows_can_be_set_aside_until_their_table_is_loaded_again(desk):
    desk.load("--reject-bad-rows", shipments=BAD, vehicles=VEHICLES)
    assert desk.column("SELECT shipment_id FROM shipments") == ["0001", "0002", "0003"]
    rejected = desk.sql("SELECT row, region, reason, cells FROM rejected_rows ORDER BY row")
    assert [row[:2] for row in rejected] == [(row, "north") for row in range(5, 10)]
    assert "never rounded" in rejected[3][2] and json.loads(rejected[3][3])["load_kg"] == "12.5"
    desk.load(shipments=SHIPMENTS)
    assert desk.sql("FROM rejected_rows") == []


def test_the_flag_that_would_save_a_rejected_row_is_shown_but_not_stored(desk):
    repeated = SHIPMENTS + "0004,,47.1,9.5,,2027-10-31 02:30,,,,\n"
    assert "--dst earlier" in desk.load("--reject-bad-rows", shipments=repeated).stderr
    [reason] = desk.column("SELECT reason FROM rejected_rows")
    assert "daylight saving repeats" in reason and "--" not in reason


def test_a_rejected_row_takes_along_what_depends_on_it(desk):
    windows = "shipment_id,kind,earliest\n0001,delivery,14:00\n0003,delivery,noon\n"
    fleet = VEHICLES.replace("2000", "many")
    desk.load("--reject-bad-rows", shipments=SHIPMENTS, vehicles=fleet, visit_windows=windows)
    assert desk.column("SELECT shipment_id FROM shipments") == ["0001"]


def test_rejecting_never_empties_a_day_or_settles_an_ambiguity(desk):
    only_bad = "shipment_id,delivery_lat,delivery_lng\na,200,9\n"
    assert "no good one" in desk.load("--reject-bad-rows", shipments=only_bad, code=2).stderr
    unclear = SHIPMENTS.replace("2027-03-15", "03/04/2027")
    assert "--date-order" in desk.load("--reject-bad-rows", shipments=unclear, code=2).stderr


def test_what_a_later_table_may_mend_is_left_to_the_run(desk):
    desk.load(shipments=SHIPMENTS)
    desk.load(visit_windows="shipment_id,kind,earliest\n0003,delivery,14:00\n")
    desk.load(region="tags", shipments="shipment_id,delivery_tags\na,mill\n")
    assert desk.column("SELECT count(*) FROM shipments") == [4]


@pytest.mark.parametrize("count", [300, rules.LONG_TABLE_ROWS + 1])
@pytest.mark.parametrize(
    "fault",
    [
        {"delivery_lat": 91.0},
        {"delivery_lng": None},
        {"delivery_lat": 0.0, "delivery_lng": 0.0},
        {"delivery_earliest": "2027-03-15 10:30", "delivery_latest": "2027-03-15 10:10"},
        {"shipment_id": "s1"},
        {"allowed_vehicles": "van 0"},
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_one_bad_row_is_found_among_many_partitions(desk, count, fault):
    rows = [
        {
            "region": str(n % 3),
            "shipment_id": f"s{n // 3}",
            "delivery_lat": n % 7 - 3.0,
            "delivery_lng": n % 300 - 149.5,
            "delivery_earliest": f"2027-03-15 {6 + n % 9}:00",
            "delivery_latest": f"2027-03-15 {8 + n % 9}:00",
            "allowed_vehicles": f"van {n % 3}",
        }
        for n in range(count)
    ]
    fleet = desk.write("vehicles.csv", "region,vehicle_id\n0,van 0\n1,van 1\n2,van 2")
    pl.DataFrame(rows).write_csv(path := desk.folder / "shipments.csv")
    assert len(read_batch(path, fleet, region=None).tables) == 3
    rows[151] |= fault
    pl.DataFrame(rows).write_csv(path)
    with pytest.raises(InputError, match=r"(?s)^1 bad row;.*row 153, column"):
        read_batch(path, fleet, region=None)


def test_a_typo_in_the_year_is_a_bad_row(desk):
    orders = "shipment_id,service_date\na,0227-03-15"
    assert "row 2, column service_date" in desk.load(day=None, shipments=orders, code=2).stderr
    assert "1970 to 2099" in desk.load(day="9027-03-15", shipments=SHIPMENTS, code=2).stderr
