"""However a run came into the warehouse, it can be replayed, exported and varied."""

import json
from pathlib import Path

import dagster as dg
import polars as pl
import pytest

from routeopt_pipelines.request_folder import DroppedFile, request_folder_sensor
from routeopt_pipelines.resources import RouteoptResource
from routeopt_tables import GeodesicTravel, stages
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.optimize import answer
from routeopt_tables.plan import Plan
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables
from routeopt_tables.warehouse.search_note import read_search_note, search_version
from tests.api.everything import everything
from tests.api.town import changed, save, town
from tests.desk import DAY, NORTH
from tests.refereeing import judge, solve
from tests.travel.roads.conftest import osrm, tiny_graph, tiny_map, tiny_url
from tests.travel.roads.island import EAST, WEST

__all__ = ["osrm", "tiny_graph", "tiny_map", "tiny_url"]

SCOPE = ("--date", DAY, "--region", "north")
# It is paid by the hour, so its cost shows the speed.
REQUEST = changed(town(6, geodesic=False), {"model.vehicles[0].costPerHour": 600})
SPEED = 25 / 3


def drop_in_watched_folder(desk, request, instance=None):
    """Run the job that the sensor starts for a new file."""
    path = save(desk.folder / "inbox" / "north.json", request)
    config = DroppedFile(folder=str(path.parent), file_name=path.name)
    quiet = {"console": {"config": {"log_level": "CRITICAL"}}}
    return request_folder_sensor(str(path.parent)).job.execute_in_process(
        dg.RunConfig(ops={"solve_request_file": config}, loggers=quiet),
        instance,
        resources={"routeopt": RouteoptResource(warehouse=desk.location)},
        raise_on_error=False,
    )


def by_run(desk):
    desk.routeopt("load", save(desk.folder / "north.json", REQUEST), *SCOPE)
    desk.run("--geodesic", SPEED, "--seed", 4)


def by_batch(desk):
    save(desk.folder / "in" / "north.json", REQUEST)
    desk.routeopt("batch", desk.folder / "in", "--geodesic", SPEED, "--seed", 4)
    judge(REQUEST, desk.folder / "in" / "north.response.json", GeodesicTravel(SPEED))


def by_watched_folder(desk):
    config = desk.write("warehouse/routeopt.toml", f"seed=4\ngeodesic_meters_per_second={SPEED}")
    assert drop_in_watched_folder(desk, REQUEST).success
    judge(REQUEST, desk.folder / "inbox" / "north.response.json", GeodesicTravel(SPEED))
    config.write_text("seed = 5\ngeodesic_meters_per_second = 20")


def cost_of(run):
    return run.table("plans")["total_cost"][0]


def unchanged_scenario(desk, *flags):
    """The run of a scenario that changes no table, and what the command warned of."""
    warnings = desk.routeopt("scenario", "same", *SCOPE, *flags).stderr
    [run_id] = desk.column("SELECT max(run_id) FROM runs WHERE status = 'scenario'")
    return desk.warehouse.find_run(run_id), warnings


def assert_replays_and_exports(desk, run):
    assert "the same plan" in desk.routeopt("replay", run.run_id).stdout
    names = desk.routeopt("export", "--run", run.run_id, "-o", desk.folder / "out").stdout
    request, response = map(Path, names.splitlines())
    judge(request, response)
    assert json.loads(response.read_bytes())["metrics"]["totalCost"] == cost_of(run)
    return json.loads(request.read_bytes())


@pytest.mark.parametrize("way_in", [by_run, by_batch, by_watched_folder])
def test_a_searched_run_keeps_its_settings_and_so_does_its_scenario(desk, way_in):
    way_in(desk)
    current = desk.warehouse.current_run(NORTH)
    scenario, warnings = unchanged_scenario(desk)
    assert (cost_of(scenario), warnings) == (cost_of(current), "")
    for run in (current, scenario):
        assert (run.settings.geodesic_meters_per_second, run.settings.seed) == (SPEED, 4)
        assert run.settings.workers == current.table("plans")["workers"][0]
        assert read_search_note(run) == (search_version(), False)
        assert assert_replays_and_exports(desk, run)["geodesicMetersPerSecond"] == SPEED


def test_a_request_with_every_field_replays_from_its_stored_tables(desk):
    assert drop_in_watched_folder(desk, everything()).success
    current = desk.warehouse.current_run(NORTH)
    assert_replays_and_exports(desk, current)
    assert cost_of(unchanged_scenario(desk)[0]) == cost_of(current)


def test_a_batch_on_roads_keeps_its_legs_places_and_traffic_but_no_password(desk, tiny_url):
    request = changed(
        town(1, geodesic=False),
        {
            "considerRoadTraffic": True,
            "model.shipments[0].deliveries": [{"arrivalWaypoint": {"placeId": "mill"}}],
            "model.vehicles": [
                {"startLocation": {"latitude": WEST[0], "longitude": WEST[1]}, "costPerHour": 60}
            ],
        },
    )
    save(desk.folder / "in" / "north.json", request)
    desk.routeopt(
        *("batch", desk.folder / "in", "--osrm", tiny_url.replace("//", "//me:sesame@")),
        *("--places", desk.write("p.csv", f"place_id,lat,lng\nmill,{EAST[0]},{EAST[1]}\n")),
        *("--speed-factors", desk.write("f.csv", "speed_factor,timezone\n0.5,UTC\n")),
    )
    judge(request, desk.folder / "in" / "north.response.json")
    current = desk.warehouse.current_run(NORTH)
    assert current.settings.osrm == {"driving": tiny_url}
    assert current.has("legs.parquet")
    assert not any(b"sesame" in content for content in desk.files().values())
    assert_replays_and_exports(desk, current)
    assert cost_of(unchanged_scenario(desk)[0]) == cost_of(current)


def test_a_scenario_keeps_the_default_speed_and_the_workers_of_the_current_plan(desk):
    desk.routeopt("load", save(desk.folder / "north.json", REQUEST), *SCOPE)
    desk.routeopt("run", *SCOPE)
    desk.write("warehouse/routeopt.toml", "geodesic_meters_per_second = 20\nworkers = 7\nseed = 1")
    facts = ["total_cost", "travel_source", "workers", "seed"]
    current, scenario = desk.warehouse.current_run(NORTH), unchanged_scenario(desk)[0]
    assert scenario.table("plans").select(facts).equals(current.table("plans").select(facts))


def load_with_response(desk, request, response):
    files = save(desk.folder / "a.json", request), save(desk.folder / "b.json", response)
    desk.routeopt("load", *files, *SCOPE)
    return desk.warehouse.current_run(NORTH)


def test_a_loaded_response_is_evaluated_again_in_place_of_a_search(desk):
    run = load_with_response(desk, everything(), solve(everything()))
    assert_replays_and_exports(desk, run)
    scenario, warnings = unchanged_scenario(desk)
    assert cost_of(scenario) == pytest.approx(cost_of(run)) and "is not known" not in warnings
    dearer = run.inputs()["vehicles"].with_columns(fixed_cost=1e6)
    run.storage.write_table(f"{run.folder}/inputs/vehicles.parquet", dearer)
    assert "does not agree" in desk.routeopt("replay", run.run_id, code=1).stderr


def test_a_scenario_says_that_the_travel_of_a_loaded_response_is_unknown(desk):
    run = load_with_response(desk, REQUEST, solve(REQUEST, GeodesicTravel(5)))
    assert_replays_and_exports(desk, run)
    desk.write("warehouse/routeopt.toml", "geodesic_meters_per_second = 20")
    assert "source of travel is not known" in unchanged_scenario(desk)[1]
    scenario, warnings = unchanged_scenario(desk, "--geodesic", 5)
    assert (cost_of(scenario), warnings) == (pytest.approx(cost_of(run)), "")


def publish_as_the_first_release_did(desk, **facts):
    """Its batches stored no settings, no search note and no legs."""
    answered = answer(read_request(REQUEST), Settings(workers=1, seed=4), GeodesicTravel(5))
    plans = answered.plan.plans.with_columns(**{k: pl.lit(v) for k, v in facts.items()})
    plan = Plan.from_tables(answered.plan.tables | {"plans": plans})
    return publish_with_tables(
        desk.warehouse, NORTH, answered.tables, None, Settings(), RunResult(plan)
    )


def test_an_old_batch_run_in_straight_lines_gets_its_speed_from_its_plan(desk):
    run = publish_as_the_first_release_did(desk)
    desk.write("warehouse/routeopt.toml", "geodesic_meters_per_second = 20")
    assert read_search_note(run) is None
    assert assert_replays_and_exports(desk, run)["geodesicMetersPerSecond"] == 5
    assert cost_of(unchanged_scenario(desk)[0]) == cost_of(run)
    run.storage.write_table(f"{run.folder}/visits.parquet", run.table("visits").reverse())
    assert "without its settings" in desk.routeopt("replay", run.run_id, code=1).stderr


def test_an_old_batch_run_on_roads_says_what_it_lacks(desk):
    run = publish_as_the_first_release_did(desk, travel_source="roads of alps.osm.pbf")
    desk.write("warehouse/routeopt.toml", "geodesic_meters_per_second = 20")
    assert "kept no legs" in desk.routeopt("replay", run.run_id, code=2).stderr
    refusal = desk.routeopt("scenario", "same", *SCOPE, code=2).stderr
    assert "roads of alps.osm.pbf" in refusal and "--osm FILE" in refusal
    assert cost_of(unchanged_scenario(desk, "--geodesic", 5)[0]) == cost_of(run)


def test_a_watched_file_whose_run_was_given_up_writes_nothing(desk, instance, monkeypatch):
    def given_up(*arguments):
        instance.report_run_failed(instance.get_runs()[0])
        return search(*arguments)

    search = stages.search
    monkeypatch.setattr(stages, "search", given_up)
    result = drop_in_watched_folder(desk, town(), instance)
    assert "given up for lost" in result.failure_data_for_node("solve_request_file").error.message
    assert desk.files() == {}
    assert [path.name for path in (desk.folder / "inbox").iterdir()] == ["north.json"]
