"""The threads of one search, and the means to stop them."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from types import TracebackType

import numpy as np

from .kernels.problem import Problem
from .worker import Worker

_POLL_S = 0.02


class Crew:
    """Runs workers' tasks on threads while the calling thread watches the clock and Ctrl-C."""

    def __init__(
        self, problem: Problem, size: int, seed: int, stop: threading.Event | None
    ) -> None:
        self._halt = np.zeros(1, bool)
        self._stop = stop or threading.Event()
        self._is_interrupted = False
        self._threads = ThreadPoolExecutor(size, "routeopt-search")
        own, *seeds = np.random.SeedSequence(seed % 2**64).spawn(size + 1)
        self.random = np.random.default_rng(own)
        self.workers = [Worker(problem, self._halt, seed) for seed in seeds]
        self.deadline = np.inf

    def __enter__(self) -> "Crew":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._halt[0] = True
        self._threads.shutdown()

    def interrupt(self) -> None:
        self._is_interrupted = True

    @property
    def is_interrupted(self) -> bool:
        return self._is_interrupted or self._stop.is_set()

    @property
    def must_stop(self) -> bool:
        return self.is_interrupted or time.monotonic() >= self.deadline

    @property
    def was_halted(self) -> bool:
        """Whether the last job may have been cut short."""
        return bool(self._halt[0])

    def run(self, job: Callable[[Worker], None], workers: Sequence[Worker]) -> None:
        """Do a job on each worker. If the search must stop, the kernels leave whole plans early."""
        self._halt[0] = self.must_stop
        running = [self._threads.submit(job, worker) for worker in workers]
        while True:
            try:
                if not wait(running, _POLL_S).not_done:
                    break
            except KeyboardInterrupt:
                self.interrupt()
            self._halt[0] = self.must_stop
        for future in running:
            future.result()
