"""Materialise partitions in this process, as `routeopt run` does."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

import dagster as dg

from routeopt_tables.errors import RouteoptError, RunError
from routeopt_tables.warehouse import Partition, StoredRun, Warehouse

from .assets import RequestConfig
from .factory import JOB_NAME, build_job
from .partitions import REGIONS, key_of, region_key
from .resources import RUN_ID, RouteoptResource


def materialise(
    warehouse: Warehouse, partitions: Sequence[Partition], config: RequestConfig
) -> Iterator[tuple[Partition, StoredRun | RouteoptError]]:
    """Each partition's published run, or why there is none. One failure stops no other."""
    job, assets = build_job(warehouse, (partition.service_date for partition in partitions))
    resources = {"routeopt": RouteoptResource(warehouse=warehouse.storage.root)}
    resolved = dg.Definitions(assets, jobs=[job], resources=resources).resolve_job_def(JOB_NAME)
    quiet = {"console": {"config": {"log_level": "CRITICAL"}}}
    run_config = dg.RunConfig(ops={"requests": config}, loggers=quiet)
    with _instance() as instance:
        instance.add_dynamic_partitions(REGIONS, list({region_key(p.region) for p in partitions}))
        for partition in partitions:
            try:
                result = resolved.execute_in_process(run_config, instance, key_of(partition))
            except dg.DagsterExecutionInterruptedError:
                raise KeyboardInterrupt from None
            except dg.Failure as failure:
                cause = failure.__cause__
                yield partition, cause if isinstance(cause, RouteoptError) else RunError(failure)
            except Exception as error:  # a fault of ours in one region must not cost the others
                yield partition, RunError(f"{type(error).__name__}: {error}")
            else:
                [solved] = result.asset_materializations_for_node("solution")
                yield partition, warehouse.run_of(partition, str(solved.metadata[RUN_ID].value))


def _instance() -> AbstractContextManager[dg.DagsterInstance]:
    """The user's own instance if there is one, so that the runs show in its UI."""
    if os.environ.get("DAGSTER_HOME"):
        try:
            return dg.DagsterInstance.get()
        except dg.DagsterError as error:
            raise RunError(
                f"the Dagster instance in DAGSTER_HOME cannot be opened: {error}"
            ) from error
    return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
