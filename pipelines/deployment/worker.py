"""The Celery app of a worker, from the instance in DAGSTER_HOME.

Celery forks the processes that execute runs from the one that imports this. So nothing here may
import Polars, whose threads would not survive the fork.
"""

from typing import Any

import celery
import dagster as dg
from dagster._grpc.types import ExecuteRunArgs
from dagster._serdes import unpack_value
from dagster_celery.tasks import create_execute_job_task

from .launcher import WatchedCeleryRunLauncher


def _instances_launcher() -> WatchedCeleryRunLauncher:
    with dg.DagsterInstance.get() as instance:
        assert isinstance(instance.run_launcher, WatchedCeleryRunLauncher)
        return instance.run_launcher


_launcher = _instances_launcher()


class _WatchedTask(celery.Task):
    def __call__(self, execute_job_args_packed: dict[str, Any]) -> int:
        run_id = unpack_value(execute_job_args_packed, ExecuteRunArgs).run_id
        with _launcher.keeping_alive(run_id, self.request.hostname):
            return self.run(execute_job_args_packed)


app = _launcher.celery
create_execute_job_task(app, base=_WatchedTask)  # type: ignore[arg-type]
