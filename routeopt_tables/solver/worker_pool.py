"""The threads of one search."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from types import TracebackType
from typing import TypeVar

import numpy as np

from .budget import TimeBudget
from .kernels.data.problem import Problem
from .params import SearchParams
from .worker import Worker

Result = TypeVar("Result")
_POLL_S = 0.02


class WorkerPool:
    """Runs workers' tasks on threads while the calling thread watches the deadline and Ctrl-C."""

    def __init__(
        self, problem: Problem, params: SearchParams, size: int, seed: int, time_budget: TimeBudget
    ) -> None:
        if problem.features.is_tiny:
            size = 1
        self.problem = problem
        self.params = params
        self.time = time_budget
        self._halt = np.zeros(1, bool)
        self._threads = ThreadPoolExecutor(size, "routeopt-search")
        own, *seeds = np.random.SeedSequence(seed % 2**64).spawn(size + 1)
        self.random = np.random.default_rng(own)
        self.workers = [Worker(problem, params, self._halt, seed) for seed in seeds]
        self.lead = self.workers[0]

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._halt[0] = True
        self._threads.shutdown()

    @property
    def was_halted(self) -> bool:
        """Whether the last job may have been cut short."""
        return bool(self._halt[0])

    def run(self, job: Callable[[Worker], Result], workers: Sequence[Worker]) -> list[Result]:
        """Do a job on each worker. If the search must stop, the kernels return early."""
        self._halt[0] = self.time.must_stop
        running = [self._threads.submit(job, worker) for worker in workers]
        while True:
            try:
                if not wait(running, _POLL_S).not_done:
                    break
                self._halt[0] = self.time.must_stop
            except KeyboardInterrupt:
                self.time.interrupt()
                self._halt[0] = True
        return [future.result() for future in running]
