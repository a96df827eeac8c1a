"""Materialise partitions in threads of this process, as `routeopt run` does."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import replace

import dagster as dg
from polars.exceptions import PanicException

from routeopt_tables.errors import RouteoptError, RunError
from routeopt_tables.tracebacks import report_internal_error
from routeopt_tables.warehouse import Partition, StoredRun, Warehouse
from routeopt_tables.warehouse.planning import StoppedError

from .factory import build_job
from .instances import throwaway_instance, users_instance
from .partitions import REGIONS, dagster_region, key_of
from .resources import RUN_ID, RouteoptResource
from .run_config import RequestConfig
from .supervision import Supervision

RunOrError = StoredRun | RouteoptError

_POLL_S = 0.1


def materialise(
    warehouse: Warehouse,
    partitions: Sequence[Partition],
    config: RequestConfig,
    jobs: int,
    supervision: Supervision,
) -> Generator[tuple[Partition, RunOrError], None, None]:
    """Each partition's published run, or why there is none. One failure stops no other.

    `jobs` partitions are under way at once. They search side by side, and take turns in Dagster.
    """
    turn = threading.Lock()
    supervision = replace(supervision, turn=turn)
    dates = (partition.service_date for partition in partitions)
    job, assets = build_job(warehouse, dates, (), supervision)
    resources = {"routeopt": RouteoptResource(warehouse=warehouse.storage.root)}
    resolved = dg.Definitions(assets, jobs=[job], resources=resources).resolve_job_def(job.name)
    quiet = {"console": {"config": {"log_level": "CRITICAL"}}}
    run_config = dg.RunConfig(ops={"requests": config}, loggers=quiet)
    users = users_instance()

    def execute(partition: Partition) -> StoredRun:
        if supervision.stop.is_set():
            raise StoppedError("the run was not started")
        with nullcontext(users) if users else throwaway_instance() as instance:
            instance.add_dynamic_partitions(REGIONS, [dagster_region(partition.region)])
            result = resolved.execute_in_process(run_config, instance, key_of(partition))
        [solved] = result.asset_materializations_for_node("solution")
        return warehouse.run_of(partition, str(solved.metadata[RUN_ID].value))

    def outcome_of(partition: Partition) -> RunOrError:
        try:
            with turn:
                return execute(partition)
        except RouteoptError as error:
            return error
        except (Exception, PanicException) as error:  # A bug must not stop the other regions.
            if isinstance(error, dg.Failure) and isinstance(error.__cause__, RouteoptError):
                return error.__cause__
            return RunError(report_internal_error(error))

    with users or nullcontext(), ThreadPoolExecutor(jobs, "routeopt-run") as threads:
        try:
            futures = [threads.submit(outcome_of, partition) for partition in partitions]
            for partition, future in zip(partitions, futures, strict=True):
                while not future.done():  # One long wait could sleep through a Ctrl-C.
                    wait([future], _POLL_S)
                yield partition, future.result()
        except BaseException:
            supervision.abort.set()
            supervision.stop.set()
            raise
