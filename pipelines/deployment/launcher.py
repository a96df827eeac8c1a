"""Dagster's Celery launcher, made to notice a worker that has died.

Dagster's own asks Celery for the state of a run's task, which stays STARTED for ever once a whole
worker is gone. Late acknowledgement does not help: Dagster ignores a run that is delivered again,
and Redis would deliver every long search again. So each run is delivered once, and keeps a key
alive in Redis. When the key expires, run monitoring fails the run, and run retries start another.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

import dagster as dg
import redis
from dagster._core.launcher import CheckRunHealthResult, LaunchRunContext, WorkerStatus
from dagster_celery.defaults import task_default_queue
from dagster_celery.launcher import CeleryRunLauncher
from dagster_celery.tags import DAGSTER_CELERY_TASK_ID_TAG

_BEATS_BEFORE_LOST = 6
_REDIS_TIMEOUT_S = 5
_OUTAGE_S = 600
_CELERY_SETTINGS = {
    # A worker takes a run only when it has room for it, and acknowledges it at once.
    "worker_disable_prefetch": True,
    "task_acks_late": False,
    "task_ignore_result": True,
    # A process serves many runs, which spares each the imports, but not for ever.
    "worker_max_tasks_per_child": 100,
    "broker_connection_max_retries": None,
}


class WatchedCeleryRunLauncher(CeleryRunLauncher):
    def __init__(self, broker: str, lost_after_seconds: int, inst_data: Any = None) -> None:
        self.lost_after_seconds = lost_after_seconds
        super().__init__(
            task_default_queue, broker, config_source=_CELERY_SETTINGS, inst_data=inst_data
        )

    @classmethod
    def config_type(cls) -> dict[str, dg.Field]:
        return {
            "broker": dg.Field(dg.StringSource, description="The URL of Redis."),
            "lost_after_seconds": dg.Field(dg.IntSource, default_value=60),
        }

    @cached_property
    def redis(self) -> redis.Redis:
        return redis.Redis.from_url(
            str(self.broker),
            socket_timeout=_REDIS_TIMEOUT_S,
            socket_connect_timeout=_REDIS_TIMEOUT_S,
        )

    def launch_run(self, context: LaunchRunContext) -> None:
        """Wait for Redis, or a short outage would use up the retries of every run in the queue."""
        deadline = time.monotonic() + _OUTAGE_S
        while time.monotonic() < deadline:
            with suppress(redis.ConnectionError, redis.TimeoutError):
                self.redis.ping()
                break
            time.sleep(1)
        super().launch_run(context)

    @contextmanager
    def keeping_alive(self, run_id: str, worker: str) -> Iterator[None]:
        """Held by the process that executes a run."""
        has_ended = threading.Event()

        def beat() -> None:
            with suppress(redis.RedisError):  # the next beat may get through
                self.redis.set(_key(run_id), worker, ex=self.lost_after_seconds)

        def keep_beating() -> None:
            while not has_ended.wait(self.lost_after_seconds / _BEATS_BEFORE_LOST):
                beat()

        beat()
        threading.Thread(target=keep_beating, name="routeopt-heartbeat", daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()

    def worker_of(self, run_id: str) -> str | None:
        """The worker that last gave a sign of life for a run, unless that is too long ago."""
        name: Any = self.redis.get(_key(run_id))
        return name and name.decode()

    def check_run_worker_health(self, run: dg.DagsterRun) -> CheckRunHealthResult:
        # `routeopt run` records its runs in the instance too, and no worker has those.
        if DAGSTER_CELERY_TASK_ID_TAG not in run.tags or self.worker_of(run.run_id):
            return CheckRunHealthResult(WorkerStatus.RUNNING)
        silence = f"Its worker gave no sign of life for {self.lost_after_seconds} s."
        return CheckRunHealthResult(WorkerStatus.FAILED, silence)

    def get_run_worker_debug_info(
        self, run: dg.DagsterRun, include_container_logs: bool | None = True
    ) -> str | None:
        return f"Celery worker: {self.worker_of(run.run_id) or 'none'}"

    @property
    def supports_resume_run(self) -> bool:
        return False

    def terminate(self, run_id: str) -> bool:
        """Also mark the run as canceled. Otherwise it would count as lost, and be tried again."""
        run = self._instance.get_run_by_id(run_id)
        if run is None or run.is_finished or DAGSTER_CELERY_TASK_ID_TAG not in run.tags:
            return False
        self._instance.report_run_canceling(run)
        self.celery.control.revoke(run.tags[DAGSTER_CELERY_TASK_ID_TAG], terminate=True)
        return True


def _key(run_id: str) -> str:
    return f"routeopt:alive:{run_id}"
