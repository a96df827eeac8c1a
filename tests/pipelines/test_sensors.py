from datetime import date, timedelta
from pathlib import Path

import dagster as dg
import pytest

from routeopt_pipelines import build_definitions, sensors
from routeopt_pipelines.partitions import REGIONS, key_of, partition_of
from routeopt_pipelines.resources import last_run_id
from routeopt_tables.warehouse import Partition
from tests.desk import SHIPMENTS
from tests.warehouse.paper_day import publish

pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`", "ignore:Non-compliant tag")

TOMORROW = date.today() + timedelta(1)
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class Sensor:
    def __init__(self, desk, instance, **limits):
        self.definitions = build_definitions(desk.location)
        self.instance = instance
        self.sensor = self.definitions.resolve_sensor_def("warehouse_changes")
        if limits:
            job = self.definitions.resolve_job_def("check_plan")
            self.sensor = sensors.warehouse_sensor(job, job.partitions_def, (), **limits)
        self.cursor = None

    def tick(self):
        """The partitions whose plans it asks to have checked."""
        with dg.build_sensor_context(
            instance_ref=self.instance.get_ref(),
            cursor=self.cursor,
            definitions=self.definitions,
            resources=self.definitions.resources,
        ) as context:
            result = self.sensor.evaluate_tick(context)
        for event in result.asset_events:
            self.instance.report_runless_asset_event(event)
        self.cursor = result.cursor
        return [partition_of(request.partition_key) for request in result.run_requests]

    def is_fresh(self, partition):
        job = self.definitions.resolve_job_def("check_plan")
        checks = job.execute_in_process(QUIET, self.instance, key_of(partition))
        passed = {check.check_name: check.passed for check in checks.get_asset_check_evaluations()}
        return passed["plan_is_fresh"]


def test_it_adds_regions_and_reports_plans_and_stale_ones(desk, instance):
    sensor, partition = Sensor(desk, instance), Partition(TOMORROW, "new|one")
    assert sensor.tick() == []
    run = publish(desk, partition=partition)
    assert sensor.tick() == [partition] and sensor.is_fresh(partition)
    assert instance.get_dynamic_partitions(REGIONS) == ["new%7Cone"]
    assert last_run_id(instance, dg.AssetKey("visits"), key_of(partition)) == run.run_id
    assert sensor.tick() == []
    desk.load(day=TOMORROW, region=partition.region, shipments=SHIPMENTS)
    assert sensor.tick() == [partition] and not sensor.is_fresh(partition)


def test_what_one_tick_cannot_report_waits_and_a_damaged_plan_holds_up_no_other(desk, instance):
    damaged, *others = [publish(desk, partition=Partition(TOMORROW, region)) for region in "abc"]
    Path(desk.location, damaged.folder, "visits.parquet").write_bytes(b"PAR1")
    sensor = Sensor(desk, instance, most_events=1)
    assert [sensor.tick() for _ in range(3)] == [*([run.partition] for run in others), []]
