"""`routeopt worker`"""

import os
import sys
from importlib.util import find_spec

import click

from routeopt_tables.errors import InputError, RunError
from routeopt_tables.limits import MAX_WORKERS

from .notices import compile_if_need_be
from .options import warehouse_option


@click.command("worker")
@click.option(
    "--jobs",
    type=click.IntRange(1, MAX_WORKERS),
    metavar="N",
    help="Runs at once. They share the cores. [default: all cores]",
)
@warehouse_option
def command(jobs: int | None, warehouse: str) -> None:
    """Execute the runs of the Dagster instance in DAGSTER_HOME, as a Celery worker.

    `routeopt dagster-home --celery` writes such an instance. On SIGTERM to its main process,
    the worker finishes its runs and ends.
    """
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise InputError("a worker needs the extra `celery` of routeopt-tables")
    from routeopt_tables.solver import usable_cores
    from routeopt_tables.warehouse import Warehouse

    from ..cores import WORKER_JOBS, share_of_cores

    _check_instance()
    root = Warehouse(warehouse).require().storage.root
    jobs = jobs or usable_cores()
    compile_if_need_be()
    os.environ.update({"ROUTEOPT_WAREHOUSE": root, WORKER_JOBS: str(jobs)})
    os.environ.setdefault("POLARS_MAX_THREADS", str(share_of_cores(jobs)))
    # Celery forks, which is unsafe in this process as it has threads. So start a new interpreter.
    os.execv(
        sys.executable,
        [
            *(sys.executable, "-m", "celery", "--app=routeopt_pipelines.deployment.worker:app"),
            *("worker", f"--concurrency={jobs}", f"--hostname=routeopt-{os.getpid()}@%h"),
            *("--loglevel=INFO", "--without-gossip", "--without-mingle"),
        ],
    )


def _check_instance() -> None:
    from redis import RedisError

    from ..deployment.launcher import WatchedCeleryRunLauncher
    from ..instances import users_instance

    advice = "set DAGSTER_HOME to a folder from `routeopt dagster-home --celery`"
    if (instance := users_instance()) is None:
        raise InputError(advice)
    with instance:
        try:
            launcher = instance.run_launcher
            if not isinstance(launcher, WatchedCeleryRunLauncher):
                raise InputError(f"the instance launches no runs on Celery; {advice}")
            launcher.redis.ping()
        except (RedisError, ValueError) as error:
            raise RunError(f"cannot reach Redis at ROUTEOPT_REDIS_URL: {error}") from error
