"""The files of sql/checks as asset checks."""

import warnings
from collections.abc import Iterator, Sequence

import dagster as dg
from dagster import AssetCheckSeverity as Severity

from routeopt_tables.warehouse.catalog import purpose_of, sql_files
from routeopt_tables.warehouse.query import count_faults

from .names import prefixed
from .partitions import partition_of
from .resources import RouteoptResource, plain_failures

_ASSETS = {
    "costs_add_up": "costs",
    "loads_within_limits": "transitions",
    "mandatory_shipments_served": "skipped_shipments",
    "routes_are_continuous": "routes",
    "shipments_accounted_for": "visits",
    "visits_within_windows": "visits",
}
# These are about the day's orders. If any other check fails, the plan itself is wrong.
_WARNINGS = ("plan_is_fresh", "mandatory_shipments_served")


def build_checks(partitions: dg.PartitionsDefinition, prefix: Sequence[str]) -> dg.AssetsDefinition:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dg.PreviewWarning)  # results for each partition
        specs = [
            dg.AssetCheckSpec(
                name,
                asset=dg.AssetKey([*prefix, _ASSETS.get(name, "plans")]),
                description=purpose_of(sql),
                partitions_def=partitions,
            )
            for name, sql in sql_files("checks").items()
        ]

    @dg.multi_asset_check(name=prefixed(prefix, "routeopt_checks"), specs=specs, can_subset=True)
    def sql_checks(
        context: dg.AssetCheckExecutionContext, routeopt: RouteoptResource
    ) -> Iterator[dg.AssetCheckResult]:
        """Count the rows that each check finds at fault in the partition's current plan."""
        with plain_failures(context):
            faults = count_faults(routeopt.open(), partition_of(context.partition_key))
        for check in sorted(context.selected_asset_check_keys):
            yield dg.AssetCheckResult(
                passed=not faults[check.name],
                asset_key=check.asset_key,
                check_name=check.name,
                severity=Severity.WARN if check.name in _WARNINGS else Severity.ERROR,
                metadata={"rows_at_fault": faults[check.name], "view": f"check_{check.name}"},
            )

    return sql_checks
