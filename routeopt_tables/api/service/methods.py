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
# The share of a deadline, up to so many seconds, that is left for the answer to travel.
_DEADLINE_SHARE, _MOST_DEADLINE_MARGIN_S = 0.15, 2
_log = logging.getLogger(__name__)


class Service:
    def __init__(
        self,
        cores: Cores,
        operations: Operations,
        access: Access,
        settings: Settings,
        travel: TravelSource | None,
    ) -> None:
        self.cores, self.operations, self.access = cores, operations, access
        self._settings, self._travel = settings, travel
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
            settings = replace(self._settings, started_at=arrived, stop=stop)
            if deadline_s is not None:
                margin_s = min(_DEADLINE_SHARE * deadline_s, _MOST_DEADLINE_MARGIN_S)
                shorter_s = min(request.get("timeout") or deadline_s, deadline_s - margin_s)
                settings = replace(settings, timeout_s=max(shorter_s, 0.001))
            return encode(answer(request, settings, self._travel).response)

        try:
            return await asyncio.wait_for(self.cores.run(work), deadline_s)
        except TimeoutError:
            raise Refusal("DEADLINE_EXCEEDED", "The deadline passed before the answer.") from None

    async def start_operation(self, call: Call, parent: str | None = None) -> Operation:
        """What can be refused at once is, and makes no operation. REST gives `parent` apart."""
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
