"""Share the machine among the calls: a few solve, some wait, and the rest are turned away."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from .status import Refusal

Result = TypeVar("Result")

_UPLOAD_GRACE_S = 30
_SLOWEST_BYTES_PER_S = 2**20


def upload_time(size: int) -> asyncio.Timeout:
    """How long a body may take to arrive, as its caller holds a place in the queue meanwhile."""
    return asyncio.timeout(_UPLOAD_GRACE_S + size / _SLOWEST_BYTES_PER_S)


class Cores:
    """All methods are called on the event loop. Only the work itself runs in threads."""

    def __init__(self, slots: int, queue: int) -> None:
        self.slots = slots
        self.queue = queue
        self.admitted = self.waiting = self.solving = 0
        self._free = asyncio.Semaphore(slots)
        self._threads = ThreadPoolExecutor(slots, thread_name_prefix="solve")

    @contextmanager
    def admission(self) -> Iterator[None]:
        """Enter this before reading a call's body, so that the queue also bounds memory."""
        if self.admitted >= self.slots + self.queue:
            raise Refusal("RESOURCE_EXHAUSTED", "The service's queue is full; try again later.")
        self.admitted += 1
        try:
            yield
        finally:
            self.admitted -= 1

    async def run(self, work: Callable[[threading.Event], Result]) -> Result:
        """Wait for a turn, first come first served. Cancelling sets the work's stop event."""
        self.waiting += 1
        try:
            await self._free.acquire()
        finally:
            self.waiting -= 1
        self.solving += 1
        stop = threading.Event()
        running = asyncio.get_running_loop().run_in_executor(self._threads, work, stop)
        running.add_done_callback(self._release)
        try:
            # The slot is free only when the thread is, however early the caller leaves.
            return await asyncio.shield(running)
        finally:
            stop.set()

    def _release(self, finished: asyncio.Future) -> None:
        finished.exception()  # Or asyncio would log the error of a call whose caller has left.
        self.solving -= 1
        self._free.release()

    def close(self) -> None:
        self._threads.shutdown()
