from datetime import UTC, datetime, timedelta
from itertools import takewhile
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from routeopt_pipelines import build_definitions
from routeopt_pipelines.partitions import REGIONS, key_of, partition_of
from routeopt_pipelines.resources import last_run_id
from routeopt_tables.schema import PLAN_TABLES
from routeopt_tables.warehouse import Partition
from tests.desk import DAY, NORTH, SHIPMENTS, VEHICLES, ZONE
from tests.warehouse.paper_day import publish

# Dagster warns of its own arguments and tags.
pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`", "ignore:Non-compliant tag")

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@pytest.fixture
def instance():
    with dg.instance_for_test({"telemetry": {"enabled": False}}) as made:
        yield made


def materialise(definitions, instance, *names):
    instance.add_dynamic_partitions(REGIONS, ["north"])
    return definitions.resolve_job_def("plan_routes").execute_in_process(
        QUIET, instance, key_of(NORTH), asset_selection=[dg.AssetKey(n) for n in names] or None
    )


def test_the_definitions_merge_into_a_project_with_assets_of_the_same_names(desk, instance):
    desk.load_day()
    theirs = dg.Definitions([dg.AssetSpec("shipments")])
    ours = build_definitions(desk.location, key_prefix="routing", request_folder=str(desk.folder))
    dg.Definitions.validate_loadable(merged := dg.Definitions.merge(theirs, ours))
    result = materialise(merged, instance)
    events = {
        e.asset_key.path[-1]: e.materialization for e in result.get_asset_materialization_events()
    }
    assert events.keys() >= {
        "shipments",
        "vehicles",
        "requests",
        "matrices",
        "solution",
        *PLAN_TABLES,
    }
    figures = events["plans"].metadata
    assert [figures["total_cost"].value] == desk.column("SELECT total_cost FROM plans")
    assert (figures["used_vehicles"].value, figures["skipped_shipments"].value) == (1, 0)
    assert [check.passed for check in result.get_asset_check_evaluations()] == [True] * 7


def test_assets_materialise_one_at_a_time_and_never_rewrite_a_run(desk, instance):
    desk.load_day(shipments=SHIPMENTS.replace(",40,", ",4000,"))
    definitions = build_definitions(desk.location)
    with pytest.raises(dg.Failure, match="materialise matrices"):
        materialise(definitions, instance, "solution")
    for name in ("requests", "matrices", "solution"):
        materialise(definitions, instance, name)
    assert desk.sql("FROM plans") == []
    result = materialise(definitions, instance, "skipped_shipments")
    assert [(c.passed, c.severity.value) for c in result.get_asset_check_evaluations()] == [
        (False, "WARN")
    ]
    files = desk.files()
    materialise(definitions, instance, "solution", "routes")
    assert files.items() < desk.files().items()
    assert desk.column("SELECT count(*) FROM runs") == [2]


def test_the_sensor_adds_regions_and_reports_plans_and_stale_ones(desk, instance):
    tomorrow = Partition(datetime.now(UTC).date() + timedelta(1), "new|one")
    definitions, cursor = build_definitions(desk.location), None

    def tick():
        nonlocal cursor
        context = dg.build_sensor_context(
            instance_ref=instance.get_ref(),
            cursor=cursor,
            definitions=definitions,
            resources=definitions.resources,
        )
        with context:
            result = definitions.resolve_sensor_def("warehouse_changes").evaluate_tick(context)
        for event in result.asset_events:
            instance.report_runless_asset_event(event)
        cursor = result.cursor
        job = definitions.resolve_job_def("check_plan")
        runs = [
            job.execute_in_process(QUIET, instance, key_of(partition_of(r.partition_key)))
            for r in result.run_requests
        ]
        checks = [check for run in runs for check in run.get_asset_check_evaluations()]
        return [check.passed for check in checks if check.check_name == "plan_is_fresh"]

    assert tick() == []
    run = publish(desk, partition=tomorrow)
    assert tick() == [True]
    assert instance.get_dynamic_partitions(REGIONS) == ["new%7Cone"]
    assert last_run_id(instance, dg.AssetKey("visits"), key_of(tomorrow)) == run.run_id
    assert tick() == []
    desk.load(day=tomorrow.service_date, region=tomorrow.region, shipments=SHIPMENTS)
    assert tick() == [False]


def test_the_schedule_plans_tomorrow_in_its_zone_and_misses_no_silent_region(desk, instance):
    desk.write("warehouse/routeopt.toml", 'timezone = "Pacific/Auckland"\nschedule = "01:00"')
    desk.load_day()
    desk.load(region="went silent", day=DAY - timedelta(3), shipments=SHIPMENTS)
    desk.load(region="closed", day=DAY - timedelta(30), shipments=SHIPMENTS)
    desk.load("--standing", region="standing", day=None, vehicles=VEHICLES)
    definitions = build_definitions(desk.location)
    night = datetime(2027, 3, 14, 1, tzinfo=ZoneInfo("Pacific/Auckland"))
    with dg.build_schedule_context(
        instance, night, definitions.resources, definitions.get_repository_def()
    ) as context:
        tick = definitions.resolve_schedule_def("plan_tomorrow").evaluate_tick(context)
    assert [request.partition_key for request in tick.run_requests] == [
        f"2027-03-15|{region}" for region in ("north", "standing", "went silent")
    ]


@pytest.mark.parametrize("time", ["02:30", "22:00"])
@pytest.mark.parametrize(
    "eve", [datetime(2027, 3, 27), datetime(2027, 10, 30)], ids=["spring", "autumn"]
)
def test_the_schedule_fires_once_on_a_daylight_saving_night(desk, eve, time):
    from dagster._utils.schedules import schedule_execution_time_iterator

    desk.write("warehouse/routeopt.toml", f'timezone = "{ZONE}"\nschedule = "{time}"')
    schedule = build_definitions(desk.location).resolve_schedule_def("plan_tomorrow")
    start = eve.replace(tzinfo=ZoneInfo(ZONE))
    ticks = schedule_execution_time_iterator(
        start.timestamp(), schedule.cron_schedule, schedule.execution_timezone
    )
    days = [tick.date() for tick in takewhile(lambda tick: tick < start + timedelta(3), ticks)]
    assert days == [eve.date() + timedelta(n) for n in range(3)]
