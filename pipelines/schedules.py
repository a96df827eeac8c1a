"""The nightly run."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import dagster as dg

from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.config import Config
from routeopt_tables.warehouse.warehouse import RECENT_DAYS

from .names import prefixed
from .partitions import REGIONS, dagster_region, key_of
from .resources import RouteoptResource


def nightly_schedule(job: Any, config: Config, prefix: Sequence[str]) -> dg.ScheduleDefinition:
    @dg.schedule(
        name=prefixed(prefix, "plan_tomorrow"),
        job=job,
        cron_schedule=f"{config.schedule.minute} {config.schedule.hour} * * *",
        execution_timezone=config.clock_of(None).timezone or "UTC",
    )
    def plan_tomorrow(
        context: dg.ScheduleEvaluationContext, routeopt: RouteoptResource
    ) -> Iterator[dg.RunRequest | dg.SkipReason]:
        """Plan tomorrow for each region. One whose orders never came gets a run that fails."""
        fired = context.scheduled_execution_time
        # Where daylight saving skips the hour before midnight, that night's tick comes after it.
        is_past_midnight = fired.hour < config.schedule.hour
        tomorrow = fired.date() + timedelta(0 if is_past_midnight else 1)
        regions = routeopt.open().expected_regions(tomorrow, RECENT_DAYS)
        if not regions:
            yield dg.SkipReason(f"{routeopt.warehouse} has no region to plan for {tomorrow}.")
        context.instance.add_dynamic_partitions(REGIONS, list(map(dagster_region, regions)))
        for region in regions:
            key = key_of(Partition(tomorrow, region))
            yield dg.RunRequest(run_key=key, partition_key=key)

    return plan_tomorrow
