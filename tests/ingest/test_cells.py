from datetime import date, time

import pytest

from routeopt_tables import InputError
from routeopt_tables.ingest import Clock
from tests.desk import ZONE
from tests.ingest.reading import read, read_cells, utc


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15 08:00", "2027-03-15T08:00:00", "2027-03-15T07:00:00.000Z", "2027/03/15 8:00"),
        *("2027-03-15 09:00+02:00", "2027-03-15 07:00:00+00", "15.03.2027 08:00", "15.3.27 8:00"),
        *("15/03/2027 08:00", "3/15/2027 8:00 AM", "15 Mar 2027 08:00", "March 15, 2027 8 am"),
        *("46461.333333", "08:00", "8:00:00", "8h00", "0.3333333", "1805094000"),
    ],
)
def test_ways_to_write_a_time(desk, text):
    assert read_cells(desk, delivery_latest=[text]) == {"delivery_latest": [utc(15, 7)]}


@pytest.mark.parametrize(
    "text",
    [
        "5400",
        "5400.0",
        "5400s",
        "90 min",
        "1.5 h",
        "1h 30m",
        "01:30:00",
        "PT1H30M",
        "0 days 01:30:00",
    ],
)
def test_ways_to_write_a_duration(desk, text):
    assert read_cells(desk, delivery_duration_s=[text]) == {"delivery_duration_s": [5400]}


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("delivery_latest", "03/04/2027 08:00", "day or the month may come first.*--date-order"),
        ("delivery_latest", "2027-10-31 02:30", "daylight saving repeats.*--dst"),
        ("delivery_latest", "2027-03-28 02:30", "daylight saving skips.*--dst"),
        ("delivery_latest", "2027-02-30 08:00", "not a valid date"),
        ("delivery_latest", "2027-03-15", "has no time of day"),
        ("delivery_latest", "8", "is not a time"),
        ("delivery_duration_s", "05:00", "may be hours:minutes or minutes:seconds"),
        ("delivery_duration_s", "soon", "not a length of time"),
        ("load_kg", "12.5", "never rounded; count in a smaller unit"),
        ("load_kg", "40 lb", "is not a number"),
        ("load_kg", "1e30", "is too large"),
        ("load_kg", "1,500", "--decimal"),
        ("penalty_cost", "NaN", "is not a number"),
        ("ignore", "maybe", "neither true nor false"),
        ("delivery_lat", "200", "from -90 to 90"),
    ],
)
def test_a_bad_cell_is_named_with_its_remedy(desk, column, text, message):
    with pytest.raises(InputError, match=rf"shipments\.csv, row 2, column {column}: .*{message}"):
        read_cells(desk, **{column: [text]})


def test_options_settle_what_is_ambiguous(desk):
    def one(column, text, **how):
        return read_cells(desk, **how, **{column: [text]})[column][0]

    text = "03/04/2027 08:00"
    assert one("delivery_latest", text, flags={"date_order": "dmy"}) == utc(3, 6, month=4)
    assert one("delivery_latest", text, flags={"date_order": "mdy"}) == utc(4, 7)
    for side, hour in (("earlier", 0), ("later", 1)):
        clock = Clock(ZONE, side)
        assert one("delivery_latest", "2027-10-31 02:30", clock=clock) == utc(31, hour, 30, 10)
        assert one("delivery_latest", "2027-03-28 02:30", clock=clock) == utc(28, hour, 30)
    assert one("penalty_cost", "1,500", flags={"decimal": ","}) == 1.5
    assert one("penalty_cost", "1,500", flags={"decimal": "."}) == 1500


def test_other_cells_settle_what_is_ambiguous(desk):
    cells = read_cells(desk, delivery_latest=["03/04/2027 08:00", "13/04/2027 08:00"])
    assert cells["delivery_latest"][0] == utc(3, 6, month=4)
    cells = read_cells(desk, ";", penalty_cost=["1.500"], delivery_cost=["2,5"])
    assert cells == {"penalty_cost": [1500], "delivery_cost": [2.5]}
    with pytest.raises(InputError, match="--decimal"):
        read_cells(desk, ";", penalty_cost=["1,500"], delivery_cost=["2.5"])


def test_a_local_time_needs_a_zone(desk):
    with pytest.raises(InputError, match=r"row 2, column delivery_latest.*--timezone"):
        read_cells(desk, clock=Clock(), delivery_latest=["2027-03-15 08:00"])
    with pytest.raises(InputError, match="not a time zone"):
        Clock("Europe/Vadus")


def test_large_whole_numbers_stay_exact(desk):
    assert read_cells(desk, load_g=[str(2**53 + 1), "2.0"]) == {"load_g": [2**53 + 1, 2]}


def test_ways_to_write_a_list(desk):
    cells = ["a, b", "a;b", "a|b", '[""a"", ""b""]', "[a, b]"]
    assert read_cells(desk, allowed_vehicles=cells) == {"allowed_vehicles": [["a", "b"]] * 5}


def test_a_shift_across_midnight_takes_its_break_along(desk):
    text = (
        "vehicle_id,start_earliest,end_latest,break_earliest,break_latest,break_duration_s\n"
        "night,22:00,06:00,23:30,02:00,1800\nday,07:00,17:00,06:30,12:00,1800\n"
    )
    fleet = read(desk.write("vehicles.csv", text), table="vehicles").drop("break_duration_s")
    assert fleet.rows() == [
        ("night", utc(15, 21), utc(16, 5), utc(15, 22, 30), utc(16, 1)),
        ("day", utc(15, 6), utc(15, 16), utc(15, 5, 30), utc(15, 11)),
    ]


def test_a_night_that_daylight_saving_shortens(desk):
    path = desk.write("vehicles.csv", "vehicle_id,start_earliest,end_latest\nnight,22:00,06:00")
    fleet = read(path, table="vehicles", service_date=date(2027, 3, 27))
    assert fleet.row(0) == ("night", utc(27, 21), utc(28, 4))


def test_windows_at_night(desk):
    windows = {"delivery_earliest": ["23:00", "01:00"], "delivery_latest": ["01:00", "24:00"]}
    assert read_cells(desk, **windows)["delivery_latest"] == [utc(16, 0), utc(15, 23)]
    cells = read_cells(desk, clock=Clock(ZONE, day_start=time(12)), delivery_latest=["03:00"])
    assert cells["delivery_latest"] == [utc(16, 2)]
    with pytest.raises(InputError, match=r"row 2, column delivery_\w+: .*delivery_latest"):
        read_cells(desk, delivery_earliest=["12:00"], delivery_latest=["08:00"])


def test_coordinates_show_the_decimal_mark_even_with_three_decimals(desk):
    cells = {"delivery_lat": ["47,123"], "delivery_lng": ["9,512"], "penalty_cost": ["1,500"]}
    assert read_cells(desk, ";", **cells) == {
        "delivery_lat": [47.123],
        "delivery_lng": [9.512],
        "penalty_cost": [1.5],
    }
