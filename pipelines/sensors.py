"""Report to Dagster the loads and plans that were made outside it."""

import hashlib
import time
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import dagster as dg

from routeopt_tables.errors import InputError, RunError
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.layout import region_key
from routeopt_tables.warehouse.query import connect

from .metadata import INPUT_ASSETS, input_metadata, input_version, output_metadata
from .names import prefixed
from .partitions import REGIONS, dagster_region, key_of, region_of
from .resources import RUN_ID, RouteoptResource, last_run_id

WATCHED_PAST_DAYS = 14
# Dagster gives a tick a minute, and then stores its events one by one. So a tick ends after this
# many seconds or events, and leaves the rest to the next.
_TICK_S = 25
_MOST_EVENTS = 1_000

_STATES = """
SELECT service_date, region_key, concat_ws(' ', loaded.inputs_version, run_id)
FROM routeopt_partitions loaded
LEFT JOIN (FROM routeopt_runs WHERE is_current) USING (service_date, region_key)
ORDER BY service_date DESC, region_key
"""


def warehouse_sensor(
    check_job: Any, partitions: Any, prefix: Sequence[str], most_events: int = _MOST_EVENTS
) -> dg.SensorDefinition:
    days = partitions.time_window_partitions_def

    @dg.sensor(
        name=prefixed(prefix, "warehouse_changes"),
        job=check_job,
        minimum_interval_seconds=30,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def warehouse_changes(
        context: dg.SensorEvaluationContext, routeopt: RouteoptResource
    ) -> dg.SensorResult:
        """Add new regions, report new loads and plans, and check new or stale plans."""
        deadline = time.monotonic() + _TICK_S
        warehouse = routeopt.open()
        instance = context.instance
        try:
            since = date.today() - timedelta(WATCHED_PAST_DAYS)
            # A date far ahead has its partition only once the definitions are loaded again.
            dates = [d for d in warehouse.dates() if d >= since and days.has_partition_key(str(d))]
            states = _states(warehouse, dates)
        except InputError as error:
            return dg.SensorResult(skip_reason=str(error))
        regions = _add_regions(instance, warehouse)
        marks = {_mark(*state): state for state in states}
        seen = set((context.cursor or "").split()) & marks.keys()
        events: list[dg.AssetMaterialization] = []
        checks = []
        for mark, (day, region, state) in marks.items():
            if mark in seen:
                continue
            partition = Partition(day, regions[region])
            try:
                events += (news := _unreported(instance, warehouse, partition, prefix))
            except RunError as error:  # one damaged plan must not hide the others
                context.log.warning(str(error))
                continue
            # Checks need a run: without one, Dagster stores only one result for a partition.
            if news and warehouse.current_record(partition):
                key = key_of(partition)
                checks.append(dg.RunRequest(f"{key} {state}", partition_key=key))
            seen.add(mark)
            if len(events) >= most_events or time.monotonic() > deadline:
                break
        return dg.SensorResult(checks, asset_events=events, cursor=" ".join(sorted(seen)))

    return warehouse_changes


def _states(warehouse: Warehouse, dates: Sequence[date]) -> list[tuple[date, str, str]]:
    with connect(warehouse, _STATES, ",".join(map(str, dates)) or "none") as connection:
        return connection.sql(_STATES).fetchall()


def _mark(day: date, region: str, state: str) -> str:
    """A short digest, because Dagster stores one for each partition at every tick."""
    return hashlib.sha256(f"{day} {region} {state}".encode()).hexdigest()[:10]


def _add_regions(instance: dg.DagsterInstance, warehouse: Warehouse) -> dict[str, str]:
    """Give Dagster the regions that it lacks, and return all of them by their stored keys."""
    known = set(map(region_of, instance.get_dynamic_partitions(REGIONS)))
    regions = warehouse.all_regions(known)
    instance.add_dynamic_partitions(REGIONS, [dagster_region(r) for r in regions if r not in known])
    return {region_key(region): region for region in regions}


def _unreported(
    instance: dg.DagsterInstance, warehouse: Warehouse, partition: Partition, prefix: Sequence[str]
) -> list[dg.AssetMaterialization]:
    key = key_of(partition)
    inputs = warehouse.inputs(partition)
    record = warehouse.current_record(partition)
    plans = dg.AssetKey([*prefix, "plans"])

    def materialized(name: str, metadata: dict, version: str) -> dg.AssetMaterialization:
        tags = {"dagster/data_version": version, "dagster/data_version_is_user_provided": "true"}
        return dg.AssetMaterialization([*prefix, name], metadata=metadata, partition=key, tags=tags)

    loaded = [
        materialized(name, input_metadata(inputs, name), input_version(inputs, name))
        for name in INPUT_ASSETS
    ]
    planned = []
    if record is not None and record.run_id != last_run_id(instance, plans, key):
        steps = {name: {RUN_ID: record.run_id} for name in ("requests", "matrices", "solution")}
        outputs = output_metadata(warehouse.run_of(partition, record.run_id))
        planned = [materialized(n, data, record.run_id) for n, data in (steps | outputs).items()]
    # Dagster takes an asset for stale if its inputs were reported after it.
    if record is None or record.inputs_version != inputs.version:
        return planned + loaded
    return loaded + planned if planned else []
