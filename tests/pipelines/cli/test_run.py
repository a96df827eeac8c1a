import json
from datetime import date, timedelta

import polars as pl
import pytest

from tests import refereeing
from tests.desk import DAY, NORTH, SHIPMENTS, VEHICLES

HEADER = SHIPMENTS.splitlines()[0]


def test_a_rerun_replaces_the_current_plan_and_keeps_the_old_one(desk):
    assert desk.load_day().stderr.count("customer") == 1
    first = desk.run()
    assert "served 3, skipped 0" in first.stdout and "No travel source" in first.stderr
    assert desk.sql("SELECT shipment_id, vehicle_id FROM visits ORDER BY 1") == [
        ("0001", "truck"),
        ("0002", "truck"),
        ("0003", "truck"),
    ]
    desk.load(shipments=SHIPMENTS.replace("0003", "0004"))
    assert desk.column("SELECT state FROM partitions") == ["stale"]
    desk.run("--geodesic", 5, "--seed", 3)
    assert desk.sql("SELECT seed, is_stale, timezone FROM plans") == [(3, False, "Europe/Vaduz")]
    assert desk.column("SELECT count(*) FROM all_visits") == [6]
    changes = dict(desk.sql("SELECT shipment_id, change FROM plan_changes"))
    assert (changes["0003"], changes["0004"]) == ("removed", "added")


def test_one_failed_region_does_not_stop_the_others(desk):
    desk.load_day(region="a|b, [c]...%41")
    desk.load_day(region="007")
    desk.run("--region", "007")
    desk.load(region="007", vehicles=VEHICLES.replace("truck", "lorry"))
    desk.load("--standing", day=None, region="silent", vehicles=VEHICLES)
    result = desk.run(code=1)
    assert "no shipments were loaded for 2027-03-15 and region 'silent'" in result.stderr
    assert "2 of 3 regions failed" in result.stderr
    assert desk.sql("SELECT region, state, run_id IS NOT NULL FROM partitions ORDER BY 1") == [
        ("007", "failed", True),
        ("a|b, [c]...%41", "planned", True),
    ]
    errors = "SELECT shipment_id, row, column_name FROM validation_errors WHERE severity = 'error'"
    assert desk.sql(errors) == [("0002", 2, "allowed_vehicles")]
    desk.run("--region", "007", code=2)


def test_awkward_names_and_ids_stay_text_and_stay_apart_through_dagster(desk, monkeypatch):
    names = ["../a/b", "North", "north", "Zürich", "o'\"x|y", "007"]
    regions = pl.DataFrame({"region": names})
    shipments = pl.DataFrame({"shipment_id": names}).with_columns(delivery_lat=47, delivery_lng=9)
    vehicles = regions.with_columns(vehicle_id="region")
    desk.load(
        region=None,
        shipments=regions.join(shipments, how="cross").write_csv(),
        vehicles=vehicles.write_csv(),
    )
    monkeypatch.setattr("routeopt_pipelines.cores.usable_cores", lambda: 6)
    desk.routeopt("run", "--date", DAY, "--jobs", 3)
    assert sorted(desk.sql("SELECT region, vehicle_id, shipment_id FROM visits")) == sorted(
        (region, region, shipment) for region in names for shipment in names
    )
    assert desk.column("SELECT DISTINCT workers FROM plans") == [2]
    assert {path.name for path in desk.folder.iterdir() if path.is_dir()} == {"warehouse"}


def test_a_region_that_sent_nothing_tonight_is_named(desk):
    desk.load_day(region="south", day=DAY - timedelta(1))
    desk.load_day()
    assert "region 'south' had tables lately, and has none for 2027-03-15" in desk.run().stderr


def test_a_day_with_no_orders_is_an_empty_plan_and_a_missing_one_an_error(desk):
    desk.load(shipments=HEADER)
    desk.run()
    assert desk.sql("SELECT served_shipments, total_cost FROM daily_kpis") == [(0, 0)]
    assert "nothing was loaded for 2027-03-16" in desk.run(day=DAY + timedelta(1), code=2).stderr
    desk.load(shipments=SHIPMENTS)
    assert "no vehicles were loaded" in desk.run(code=2).stderr


def test_a_standing_fleet_serves_every_date_that_has_none_of_its_own(desk):
    winter, summer, special = date(1999, 1, 4), date(2040, 7, 2), DAY
    desk.write("warehouse/routeopt.toml", 'timezone = "Europe/Vaduz"\n[regions.north]\nseed = 5')
    desk.routeopt("load", desk.write("vehicles.csv", VEHICLES), "--standing")
    for day in (winter, summer, special):
        desk.load(day=day, shipments=SHIPMENTS.replace("2027-03-15 ", ""))
    desk.load(vehicles=VEHICLES.replace("van,", "bike,"))
    for day in (winter, summer, special):
        desk.run(day=day)
    assert desk.sql(
        "SELECT vehicle_id, start_earliest FROM vehicles WHERE max_load_kg = 900 ORDER BY 2"
    ) == [
        ("van", "1999-01-04T06:00:00Z"),
        ("bike", "2027-03-15T06:00:00Z"),
        ("van", "2040-07-02T05:00:00Z"),
    ]
    assert desk.column("SELECT DISTINCT start_earliest FROM standing_vehicles") == ["07:00:00"]
    assert desk.sql("SELECT DISTINCT seed, performed_shipment_count FROM plans") == [(5, 3)]


def test_what_has_happened_stays_while_new_orders_are_planned(desk):
    desk.load_day()
    assert "there is no plan" in desk.run("--freeze-before", "12:30", code=2).stderr
    desk.run("--warm-start")
    morning = "SELECT shipment_id, start_time FROM visits WHERE start_time < '2027-03-15 11:30Z'"
    done = desk.sql(morning)
    desk.load(shipments=SHIPMENTS + "0009,Late,47.15,9.51,,,60,1,,\n")
    assert "'noon' is not a time" in desk.run("--freeze-before", "noon", code=2).stderr
    desk.run("--freeze-before", "12:30")
    assert done and desk.sql(morning) == done
    assert desk.column("SELECT count(*) FROM visits") == [4]
    desk.routeopt("replay", desk.column("SELECT run_id FROM plans")[0])
    desk.run("--freeze-before", "12:30", "--geodesic", "3")
    assert desk.sql(morning) == done


def test_a_run_that_followed_the_clock_replays_from_its_own_inputs(desk):
    rows = [
        f"s{n},,{47 + n * 37 % 101 / 500},{9.4 + n * 59 % 103 / 500},,,60,20,," for n in range(90)
    ]
    desk.load_day(shipments="\n".join([HEADER, *rows]))
    desk.run("--use-all-time", "--timeout", 0.7, "--workers", 2, "--seed", 9)
    desk.load(shipments=SHIPMENTS)
    assert (
        "the same plan" in desk.routeopt("replay", *desk.column("SELECT run_id FROM plans")).stdout
    )
    assert "there is no run" in desk.routeopt("replay", "../x", code=2).stderr


def test_a_replay_that_differs_says_why(desk):
    desk.load_day()
    desk.run()
    run = desk.warehouse.current_run(NORTH)
    run.storage.write_table(f"{run.folder}/visits.parquet", run.table("visits").reverse())
    assert "the replay differs in visits" in desk.routeopt("replay", run.run_id, code=1).stderr
    note = run.storage.read_json(path := f"{run.folder}/search.json")
    for change, reason in (
        ({"version": "0.0.9+abc"}, "made by another version of the search (0.0.9+abc;"),
        ({"was_stopped": True}, "stopped by Ctrl-C"),
    ):
        run.storage.write_json(path, note | change)
        assert reason in desk.routeopt("replay", run.run_id, code=1).stderr


def test_a_scenario_stands_beside_the_current_plan(desk):
    desk.load_day()
    desk.run("--geodesic", 5)
    current = desk.sql("FROM plans")
    partition = ["--date", DAY, "--region", "north"]
    only_van = "vehicles=FROM vehicles WHERE vehicle_id = 'van'"
    later = """shipments=SELECT * REPLACE (delivery_latest + INTERVAL 1 HOUR AS delivery_latest)
        FROM shipments"""
    shown = desk.routeopt("scenario", "no 'truck'", *partition, "--set", only_van, "--set", later)
    assert shown.stdout.splitlines()[4].split() == ["skipped", "0.0", "1.0", "1.0"]
    assert desk.sql("FROM plans") == current
    query = (
        "SELECT scenario, current_skipped, scenario_skipped, same_inputs FROM scenario_comparison"
    )
    assert desk.sql(query) == [("no 'truck'", 0, 1, True)]
    assert len(desk.column("SELECT DISTINCT travel_source FROM all_plans")) == 1
    assert (
        "nope"
        in desk.routeopt("scenario", "x", *partition, "--set", "vehicles=FROM nope", code=2).stderr
    )


@pytest.mark.parametrize("with_response", [False, True])
def test_a_request_replaces_all_of_a_partitions_tables(desk, with_response):
    place = {"latitude": 47.1, "longitude": 9.5}
    request = {
        "model": {
            "shipments": [{"label": "parcel", "deliveries": [{"arrivalLocation": place}]}],
            "vehicles": [{"label": "bike", "fixedCost": 7}],
        },
        "useGeodesicDistances": True,
        "geodesicMetersPerSecond": 5,
    }
    desk.load_day()
    desk.load("--standing", day=None, global_rules="global_duration_cost_per_hour\n-0\n")
    files = [desk.write("request.json", json.dumps(request))]
    if with_response:
        files += ["--response", desk.write("answer.json", json.dumps(refereeing.solve(request)))]
    desk.routeopt("load", *files, "--date", DAY, "--region", "north")
    if not with_response:
        desk.run()
    query = "SELECT shipment_label, total_cost, is_stale FROM visits JOIN plans USING (run_id)"
    assert desk.sql(query) == [("parcel", 7, False)]
    assert desk.column("SELECT count(*) FROM shipments") == [1]
    assert "still in force: global_rules" in desk.load_day().stderr


def test_the_shared_sheets_work_as_they_are(desk, shared):
    desk.routeopt(
        "load", shared / "sheets", "--date", DAY, "--region", "007", "--timezone", "Europe/Vaduz"
    )
    desk.run()
    assert desk.sql("SELECT region, shipment_id FROM skipped_shipments") == [("007", "0012")]


def test_the_demo_plans_six_partitions_and_leaves_real_tables_alone(desk):
    shown = desk.routeopt("demo").stdout
    assert "Try next" in shown
    [(plans, served, impossible)] = desk.sql(
        "SELECT count(*), sum(served_shipments), sum(skipped_mandatory_shipments) FROM daily_kpis"
    )
    assert plans == 6 and served > 1000 and 0 < impossible <= 12
    assert desk.column("SELECT count(*) FROM visits WHERE is_pickup")[0] > 50
    totals = "SELECT (SELECT sum(cost) FROM cost_to_serve), (SELECT sum(total_cost) FROM plans)"
    [(shared_out, total)] = desk.sql(totals)
    assert shared_out == pytest.approx(total)
    desk.write("warehouse/routeopt.toml", "seed = 1")
    assert "tables or settings of your own" in desk.routeopt("demo", code=2).stderr
