"""Tell Dagster what `routeopt load` and `routeopt run` did to the warehouse without it."""

import json
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import dagster as dg

from routeopt_tables.errors import InputError
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.query import connect

from .metadata import INPUT_ASSETS, input_metadata, input_version, output_metadata
from .partitions import REGIONS, key_of, region_key
from .resources import RUN_ID, RouteoptResource, last_run_id

WATCHED_PAST_DAYS = 14
# Each change is a dozen events, and a tick has a minute.
MOST_CHANGES_A_TICK = 50

_STATES = """
SELECT service_date, region, concat_ws(' ', inputs_version, run_id) FROM partitions
WHERE service_date >= ? ORDER BY service_date, region
"""


def warehouse_sensor(check_job: Any, partitions: Any, prefix: Sequence[str]) -> dg.SensorDefinition:
    days = partitions.time_window_partitions_def

    @dg.sensor(
        job=check_job, minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def warehouse_changes(
        context: dg.SensorEvaluationContext, routeopt: RouteoptResource
    ) -> dg.SensorResult:
        """Add new regions, report new loads and plans, and check new or stale plans."""
        warehouse, instance = routeopt.open(), context.instance
        try:
            states = _states(warehouse)
        except InputError as error:
            return dg.SensorResult(skip_reason=str(error))
        instance.add_dynamic_partitions(REGIONS, list(map(region_key, warehouse.all_regions())))
        seen = json.loads(context.cursor or "{}")
        changed = [p for p, state in states.items() if seen.get(key_of(p)) != state]
        # A date far ahead has its partition only once the definitions are loaded again.
        reported = [p for p in changed if days.has_partition_key(str(p.service_date))]
        del reported[MOST_CHANGES_A_TICK:]
        events: list[dg.AssetMaterialization] = []
        checks = []
        for partition in reported:
            events += (news := _unreported(instance, warehouse, partition, prefix))
            # A run, as Dagster stores only one result of a partition's check without one.
            if news and warehouse.current_record(partition):
                key = key_of(partition)
                checks.append(dg.RunRequest(f"{key} {states[partition]}", partition_key=key))
        waiting = set(changed) - set(reported)
        cursor = {key_of(p): state for p, state in states.items() if p not in waiting}
        return dg.SensorResult(checks, asset_events=events, cursor=json.dumps(cursor))

    return warehouse_changes


def _states(warehouse: Warehouse) -> dict[Partition, str]:
    since = date.today() - timedelta(WATCHED_PAST_DAYS)
    with connect(warehouse, _STATES) as connection:
        rows = connection.sql(_STATES, params=[since]).fetchall()
    return {Partition(day, region): state for day, region, state in rows}


def _unreported(
    instance: dg.DagsterInstance, warehouse: Warehouse, partition: Partition, prefix: Sequence[str]
) -> list[dg.AssetMaterialization]:
    key, inputs = key_of(partition), warehouse.inputs(partition)
    record, plans = warehouse.current_record(partition), dg.AssetKey([*prefix, "plans"])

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
