"""Tell Dagster what `routeopt load` and `routeopt run` did to the warehouse without it."""

import json
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import dagster as dg

from routeopt_tables.errors import InputError
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.query import connect

from .checks import FRESHNESS, severity_of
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

Event = dg.AssetMaterialization | dg.AssetCheckEvaluation


def warehouse_sensor(prefix: Sequence[str]) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING)
    def warehouse_changes(
        context: dg.SensorEvaluationContext, routeopt: RouteoptResource
    ) -> dg.SensorResult:
        """Add new regions, and report new loads, new plans and stale plans. It starts no run."""
        warehouse = routeopt.open()
        try:
            with connect(warehouse, _STATES) as connection:
                since = date.today() - timedelta(WATCHED_PAST_DAYS)
                rows = connection.sql(_STATES, params=[since]).fetchall()
        except InputError as error:
            return dg.SensorResult(skip_reason=str(error))
        known = set(context.instance.get_dynamic_partitions(REGIONS))
        added = [key for key in map(region_key, warehouse.all_regions()) if key not in known]
        seen = json.loads(context.cursor or "{}")
        states = {Partition(day, region): state for day, region, state in rows}
        changed = [p for p, state in states.items() if seen.get(key_of(p)) != state]
        waiting = set(changed[MOST_CHANGES_A_TICK:])
        return dg.SensorResult(
            dynamic_partitions_requests=[dg.AddDynamicPartitionsRequest(REGIONS, added)]
            if added
            else [],
            asset_events=[
                event
                for partition in changed[:MOST_CHANGES_A_TICK]
                for event in _events(context.instance, warehouse, partition, prefix)
            ],
            cursor=json.dumps({key_of(p): s for p, s in states.items() if p not in waiting}),
        )

    return warehouse_changes


def _events(
    instance: dg.DagsterInstance, warehouse: Warehouse, partition: Partition, prefix: Sequence[str]
) -> Iterator[Event]:
    key, inputs = key_of(partition), warehouse.inputs(partition)
    record, plans = warehouse.current_record(partition), dg.AssetKey([*prefix, "plans"])
    is_stale = record is not None and record.inputs_version != inputs.version
    is_news = record is not None and record.run_id != last_run_id(instance, plans, key)

    def materialized(name: str, metadata: dict, version: str) -> dg.AssetMaterialization:
        tags = {"dagster/data_version": version, "dagster/data_version_is_user_provided": "true"}
        return dg.AssetMaterialization([*prefix, name], metadata=metadata, partition=key, tags=tags)

    if record is None or is_stale or is_news:
        for name in INPUT_ASSETS:
            yield materialized(name, input_metadata(inputs, name), input_version(inputs, name))
    if record is None:
        return
    if is_news:
        steps = {name: {RUN_ID: record.run_id} for name in ("requests", "matrices", "solution")}
        outputs = output_metadata(warehouse.run_of(partition, record.run_id))
        for name, metadata in (steps | outputs).items():
            yield materialized(name, metadata, record.run_id)
    if is_stale or is_news:
        severity = severity_of(FRESHNESS)
        yield dg.AssetCheckEvaluation(
            plans, FRESHNESS, not is_stale, severity=severity, partition=key
        )
