"""The assets. Each passes the id of a run in the warehouse on to the next."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from routeopt_tables.report import Scene, to_html
from routeopt_tables.schema import MODEL_TABLES, PLAN_TABLES, Table
from routeopt_tables.warehouse.planning import begin_run
from routeopt_tables.warehouse.snapshot import require_table

from .metadata import INPUT_ASSETS, input_metadata, input_version, output_metadata, plan_metadata
from .names import prefixed
from .partitions import partition_of
from .resources import RouteoptResource, plain_failures
from .run_config import RequestConfig
from .supervision import Supervision

GROUP = "routeopt"

Results = Iterator[dg.MaterializeResult]


def build_assets(
    partitions: dg.PartitionsDefinition, prefix: Sequence[str], supervision: Supervision
) -> list[dg.AssetsDefinition]:
    def key(name: str) -> dg.AssetKey:
        return dg.AssetKey([*prefix, name])

    def step(name: str, *upstream: str) -> dict[str, Any]:
        deps = list(map(key, upstream))
        return {
            "key": key(name),
            "deps": deps,
            "partitions_def": partitions,
            "group_name": GROUP,
        }

    def table_spec(name: str, table: Table | None, *upstream: str) -> dg.AssetSpec:
        return dg.AssetSpec(
            key(name),
            deps=list(map(key, upstream)),
            description=table.grain if table else "Rules, places and matrix tables, where loaded.",
            metadata={"dagster/column_schema": _column_schema(table)} if table else None,
            group_name=GROUP,
            kinds={"parquet"},
            partitions_def=partitions,
            skippable=True,
        )

    @dg.multi_asset(
        name=prefixed(prefix, "routeopt_inputs"),
        specs=[table_spec(name, MODEL_TABLES.get(name)) for name in INPUT_ASSETS],
        can_subset=True,
    )
    def loaded_tables(context: dg.AssetExecutionContext, routeopt: RouteoptResource) -> Results:
        """Find the files that `routeopt load` has stored for the partition."""
        partition = partition_of(context.partition_key)
        with plain_failures(context):
            inputs = routeopt.open().require().inputs(partition)
            require_table(inputs, "shipments", partition)
        for asset in sorted(context.selected_asset_keys):
            yield dg.MaterializeResult(
                asset_key=asset,
                metadata=input_metadata(inputs, asset.path[-1]),
                data_version=dg.DataVersion(input_version(inputs, asset.path[-1])),
            )

    @dg.asset(**step("requests", *INPUT_ASSETS))
    def requests(
        context: dg.AssetExecutionContext, config: RequestConfig, routeopt: RouteoptResource
    ) -> dg.MaterializeResult:
        """The partition's tables and settings, copied into a new run's folder and validated."""
        partition = partition_of(context.partition_key)
        with plain_failures(context):
            settings = config.settings().over(routeopt.settings_of(partition.region))
            planning = begin_run(routeopt.open(), partition, settings, config.replan())
            prepared = planning.validate()
        for warning in prepared.warnings:
            context.log.warning(str(warning))
        sizes = {name: prepared.model[name].height for name in ("shipments", "vehicles")}
        return _result(routeopt.hand_on(planning) | sizes | {"warnings": len(prepared.warnings)})

    @dg.asset(**step("matrices", "requests"))
    def matrices(
        context: dg.AssetExecutionContext, routeopt: RouteoptResource
    ) -> dg.MaterializeResult:
        """Travel time and distance between all stops: from tables, straight lines or roads."""
        with plain_failures(context):
            planning = routeopt.go_on_with(context, key("requests"), keep_legs=False)
            with supervision.outside_dagster():
                legs = planning.measure()
        source = planning.prepared.travel and planning.prepared.travel.description
        count = math.prod(legs.duration_s.shape)
        return _result(routeopt.hand_on(planning) | {"legs": count, "source": source})

    @dg.asset(**step("solution", "requests", "matrices"))
    def solution(
        context: dg.AssetExecutionContext, routeopt: RouteoptResource
    ) -> dg.MaterializeResult:
        """The search's routes, timed and checked by the evaluator, not yet published."""
        with plain_failures(context):
            planning = routeopt.go_on_with(context, key("matrices"), keep_legs=True)
            controls = supervision.controls(context)
            with supervision.outside_dagster():
                planning.solve(controls)
            supervision.require_wanted(context)
            return _result(routeopt.hand_on(planning) | plan_metadata(planning.run))

    @dg.multi_asset(
        name=prefixed(prefix, "routeopt_publish"),
        specs=[table_spec(name, table, "solution") for name, table in PLAN_TABLES.items()],
        can_subset=True,
    )
    def publish(context: dg.AssetExecutionContext, routeopt: RouteoptResource) -> Results:
        """Publish the run. Its tables appear together, whichever of them were selected."""
        with plain_failures(context):
            run = routeopt.take_over(context, key("solution")).run
            metadata = output_metadata(run)  # It reads every table, so no damaged one is published.
            supervision.require_wanted(context)
            run.publish()
            current = routeopt.open().current_run(run.partition)
        if current.run_id != run.run_id:
            context.log.warning(f"Run {current.run_id} is newer, and stays the current plan.")
        for asset in sorted(context.selected_asset_keys):
            yield _result(metadata[asset.path[-1]], asset)

    @dg.asset(**step("report", "plans"), kinds={"html"})
    def report(
        context: dg.AssetExecutionContext, routeopt: RouteoptResource
    ) -> dg.MaterializeResult:
        """The plan as one page with a map, which opens offline. It is kept in the run's folder."""
        with plain_failures(context):
            planning = routeopt.take_over(context, key("plans"))
            run = planning.run
            path = f"{run.folder}/report.html"
            if not run.has("report.html"):
                page = to_html(Scene(run.plan(), planning.tables, run.day_start))
                run.storage.write(path, page.encode())
        location = dg.MetadataValue.path(run.storage.url(path))
        return _result(routeopt.hand_on(planning) | {"path": location})

    return [loaded_tables, requests, matrices, solution, publish, report]


def _result(metadata: dict[str, Any], asset: dg.AssetKey | None = None) -> dg.MaterializeResult:
    version = dg.DataVersion(metadata["run_id"])
    return dg.MaterializeResult(asset_key=asset, metadata=metadata, data_version=version)


def _column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [dg.TableColumn(c.name, c.kind.name, c.meaning) for c in table.columns.values()]
    )
