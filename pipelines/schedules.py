"""The nightly run."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import dagster as dg

from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.config import Config

from .partitions import REGIONS, key_of, region_key
from .resources import RouteoptResource

# A region that had orders on one of so many days is missed if it sends none.
RECENT_DAYS = 7


def nightly_schedule(job: Any, config: Config) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=job,
        cron_schedule=f"{config.schedule.minute} {config.schedule.hour} * * *",
        execution_timezone=config.clock_of(None).timezone or "UTC",
    )
    def plan_tomorrow(
        context: dg.ScheduleEvaluationContext, routeopt: RouteoptResource
    ) -> Iterator[dg.RunRequest | dg.SkipReason]:
        """Plan tomorrow for each region. One whose orders never came gets a run that fails."""
        warehouse, today = routeopt.open(), context.scheduled_execution_time.date()
        tomorrow = today + timedelta(days=1)
        recent = (warehouse.regions(today - timedelta(days)) for days in range(RECENT_DAYS))
        regions = sorted(set(warehouse.expected_regions(tomorrow)).union(*recent))
        if not regions:
            yield dg.SkipReason(f"{routeopt.warehouse} has no region to plan for {tomorrow}.")
        context.instance.add_dynamic_partitions(REGIONS, list(map(region_key, regions)))
        for region in regions:
            key = key_of(Partition(tomorrow, region))
            yield dg.RunRequest(run_key=key, partition_key=key)

    return plan_tomorrow
