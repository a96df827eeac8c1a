"""How many of this machine's cores a run gets, where its settings name no workers."""

import os

import dagster as dg

from routeopt_tables.solver import usable_cores

# How `routeopt worker` tells its processes how many of them there are.
WORKER_JOBS = "_ROUTEOPT_WORKER_JOBS"

_UNFINISHED = [
    dg.DagsterRunStatus.QUEUED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
]


def share_of_cores(runs_at_once: int) -> int:
    return max(1, usable_cores() // max(1, runs_at_once))


def cores_under(instance: dg.DagsterInstance) -> int:
    """On one machine, a lone run gets every core, and each run of a backfill its share."""
    if WORKER_JOBS in os.environ:
        return share_of_cores(int(os.environ[WORKER_JOBS]))
    if not isinstance(instance.run_launcher, dg.DefaultRunLauncher):
        return usable_cores()  # the launcher has given the run a place of its own
    unfinished = instance.get_runs_count(dg.RunsFilter(statuses=_UNFINISHED))
    queue = instance.get_concurrency_config().run_queue_config
    limit = queue.max_concurrent_runs if queue else 0
    return share_of_cores(min(unfinished, limit) if limit > 0 else unfinished)
