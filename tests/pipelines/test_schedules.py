from datetime import datetime, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import dagster as dg
import pytest
from dagster._utils.schedules import schedule_execution_time_iterator

from routeopt_pipelines import build_definitions
from tests.desk import DAY, SHIPMENTS, VEHICLES, ZONE

pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`", "ignore:Non-compliant tag")


def requested(definitions, instance, moment):
    repository = definitions.get_repository_def()
    with dg.build_schedule_context(instance, moment, definitions.resources, repository) as context:
        tick = definitions.resolve_schedule_def("plan_tomorrow").evaluate_tick(context)
    return [request.partition_key for request in tick.run_requests]


def test_the_schedule_plans_tomorrow_in_its_zone_and_misses_no_silent_region(desk, instance):
    desk.write("warehouse/routeopt.toml", 'timezone = "Pacific/Auckland"\nschedule = "01:00"')
    desk.load_day()
    desk.load(region="went silent", day=DAY - timedelta(3), shipments=SHIPMENTS)
    desk.load(region="closed", day=DAY - timedelta(30), shipments=SHIPMENTS)
    desk.load("--standing", region="standing", day=None, vehicles=VEHICLES)
    definitions = build_definitions(desk.location)
    night = datetime(2027, 3, 14, 1, tzinfo=ZoneInfo("Pacific/Auckland"))
    assert requested(definitions, instance, night) == [
        f"2027-03-15|{region}" for region in ("north", "standing", "went silent")
    ]


@pytest.mark.parametrize(
    ("zone", "time", "eve"),
    [
        (ZONE, "02:30", datetime(2027, 3, 27)),
        (ZONE, "02:30", datetime(2027, 10, 30)),
        (ZONE, "22:00", datetime(2027, 3, 27)),
        ("America/Nuuk", "23:30", datetime(2027, 3, 26)),
        ("America/Nuuk", "23:30", datetime(2027, 10, 29)),
    ],
    ids=["skipped", "repeated", "usual", "skipped before midnight", "repeated before midnight"],
)
def test_each_day_is_planned_once_around_a_daylight_saving_night(desk, instance, zone, time, eve):
    desk.write("warehouse/routeopt.toml", f'timezone = "{zone}"\nschedule = "{time}"')
    desk.load_day(day=eve.date())
    definitions = build_definitions(desk.location)
    schedule = definitions.resolve_schedule_def("plan_tomorrow")
    start = eve.replace(tzinfo=ZoneInfo(zone)).timestamp()
    ticks = schedule_execution_time_iterator(start, schedule.cron_schedule, zone)
    assert schedule.execution_timezone == zone
    assert [requested(definitions, instance, tick) for tick in islice(ticks, 3)] == [
        [f"{eve.date() + timedelta(days)}|north"] for days in (1, 2, 3)
    ]
