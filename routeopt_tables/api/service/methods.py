"""The service's methods, whatever the transport."""

import asyncio
import logging
import re
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from google.longrunning.operations_pb2 import Operation

from ...errors import InputError, RouteoptError
from ...settings import Settings
from ...stages import RunControls
from ...travel import TravelSource
from ..codec.shapes import Document
from ..optimize import answer
from .access import Access
from .calls import METHODS, Call
from .cores import Cores
from .long_running import LongRunning
from .operations import Operations
from .status import Refusal, status_of

Encoded = TypeVar("Encoded")

MAX_OPEN_OPERATIONS = 100
# A model that brings the service down must not do so after every restart.
_MOST_STARTS = 3
_PARENT = re.compile(r"projects/[^/\s]{1,200}(/locations/[^/\s]{1,200})?")
# A part of the caller's deadline is left for the response to travel.
_DEADLINE_MARGIN_SHARE = 0.15
_MOST_DEADLINE_MARGIN_S = 2
_LEAST_TIMEOUT_S = 0.001
_log = logging.getLogger(__name__)


def timeout_within(deadline_s: float, asked_s: float | None) -> float:
    """The request's own timeout, shortened if the response would miss the caller's deadline."""
    margin_s = min(_DEADLINE_MARGIN_SHARE * deadline_s, _MOST_DEADLINE_MARGIN_S)
    return max(min(asked_s or deadline_s, deadline_s - margin_s), _LEAST_TIMEOUT_S)


class Service:
    def __init__(
        self,
        cores: Cores,
        operations: Operations,
        access: Access,
        settings: Settings,
        travel: TravelSource | None,
    ) -> None:
        self.cores = cores
        self.operations = operations
        self.access = access
        self._settings = settings
        self._travel = travel
        self._long_running = LongRunning(cores, operations, access, settings, travel)
        self._tasks: set[asyncio.Task[None]] = set()

    def health(self) -> dict[str, object]:
        return {
            "status": "SERVING",
            "solving": self.cores.solving,
            "waiting": self.cores.waiting,
            "operations": len(self._tasks),
        }

    async def optimize_tours(
        self, call: Call, deadline_s: float | None, encode: Callable[[Document], Encoded]
    ) -> Encoded:
        """`deadline_s` is the time that the caller will still wait. Cancelling frees the core."""
        arrived = time.monotonic()

        def work(stop: threading.Event) -> Encoded:
            request = call.request()
            settings = self._settings
            if deadline_s is not None:
                timeout_s = timeout_within(deadline_s, request.get("timeout"))
                settings = replace(settings, timeout_s=timeout_s)
            controls = RunControls(started_at=arrived, stop=stop)
            return encode(answer(request, settings, self._travel, controls).response)

        try:
            return await asyncio.wait_for(self.cores.run(work), deadline_s)
        except TimeoutError:
            raise Refusal("DEADLINE_EXCEEDED", "The deadline passed before the answer.") from None

    async def start_operation(self, call: Call, parent: str | None = None) -> Operation:
        """A call that is plainly wrong makes no operation. REST takes `parent` from the URL."""
        if len(self._tasks) >= MAX_OPEN_OPERATIONS:
            message = f"{MAX_OPEN_OPERATIONS} operations are still open; try again later."
            raise Refusal("RESOURCE_EXHAUSTED", message)

        def create() -> Operation:
            request = call.request()
            if not _PARENT.fullmatch(owner := parent or request.get("parent", "")):
                raise InputError("parent must be projects/NAME or projects/NAME/locations/NAME")
            self._long_running.jobs_in(call.method, request)
            return self.operations.create(owner, call, METHODS[call.method].metadata.pb()())

        async def begin() -> Operation:
            operation = await asyncio.to_thread(create)
            self._begin(operation, starts=0)
            return operation

        return await asyncio.shield(begin())

    def resume(self) -> None:
        for operation, starts in self.operations.interrupted():
            _log.warning("Resuming %s", operation.name)
            self._begin(operation, starts)

    async def close(self) -> None:
        """Open operations are left as they are, for the next start to resume."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await asyncio.to_thread(self.cores.close)
        self.operations.close()

    def _begin(self, operation: Operation, starts: int) -> None:
        own = Operation()
        own.CopyFrom(operation)
        task = asyncio.create_task(self._complete(own, starts))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _complete(self, operation: Operation, starts: int) -> None:
        try:
            if starts >= _MOST_STARTS:
                message = (
                    f"The service stopped {starts} times during this operation; send it again."
                )
                raise Refusal("ABORTED", message)
            operation.response.Pack(await self._long_running.result(operation))
        except Exception as error:
            operation.error.CopyFrom(status_of(error))
        try:
            await asyncio.to_thread(self.operations.finish, operation)
        except (RouteoptError, OSError) as error:
            _log.error("The result of %s is lost until the next start: %s", operation.name, error)
