"""Retry the failed runs that Dagster does not.

Dagster does not retry a run whose backfill has ended. `dagster job backfill` marks a backfill as
ended at once, and the daemon may end one between its last run's failure and that run's retry.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import dagster as dg

from routeopt_tables.schema import PLAN_TABLES

from .names import prefixed
from .resources import RETRY_OF_TAG, run_ids_of

# Dagster has no other mark of this decision. A backfill that was canceled is rightly left alone.
_DROPPED = "Not retrying run since it is part of a backfill that is in a terminal state (COMPLETED"
_WATCHED = timedelta(hours=6)


def retry_sensor(job: Any, prefix: Sequence[str]) -> dg.SensorDefinition:
    solution = dg.AssetKey([*prefix, "solution"])
    after_it = [dg.AssetKey([*prefix, name]) for name in (*PLAN_TABLES, "report")]

    @dg.sensor(
        name=prefixed(prefix, "backfill_retries"),
        job=job,
        minimum_interval_seconds=15,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def backfill_retries(context: dg.SensorEvaluationContext) -> Iterator[dg.RunRequest]:
        """Try a failed run again where Dagster would have, had its backfill not ended."""
        for run in _dropped(context.instance, job.name):
            key = run.tags["dagster/partition"]
            # It may have published its solution already, so another search could make two plans.
            is_solved = run.run_id in run_ids_of(context.instance, solution, key)
            selection = after_it if is_solved else run.asset_selection
            yield dg.RunRequest(
                run_key=run.run_id,
                run_config={} if is_solved else run.run_config,
                tags={RETRY_OF_TAG: run.run_id},
                partition_key=key,
                asset_selection=sorted(selection) if selection else None,
            )

    return backfill_retries


def _dropped(instance: dg.DagsterInstance, job_name: str) -> Iterator[dg.DagsterRun]:
    failed = dg.RunsFilter(
        job_name=job_name,
        statuses=[dg.DagsterRunStatus.FAILURE],
        tags={"dagster/will_retry": "true"},
        updated_after=datetime.now(UTC) - _WATCHED,
    )
    for run in instance.get_runs(failed):
        if "dagster/backfill" in run.tags and "dagster/auto_retry_run_id" not in run.tags:
            events = instance.all_logs(run.run_id, of_type=dg.DagsterEventType.ENGINE_EVENT)
            if any(event.message.startswith(_DROPPED) for event in events):
                yield run
