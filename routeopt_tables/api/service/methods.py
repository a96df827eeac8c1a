"""The service's methods, whatever the transport."""

import asyncio
import logging
import re
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from google.longrunning.operations_pb2 import Operation
from google.maps.routeoptimization_v1 import types
from google.protobuf.message import DecodeError, Message

from ...errors import InputError, RouteoptError
from ...settings import Settings
from ...travel import TravelSource
from ...validation import Code, Finding, ValidationError
from ..batch import Job, is_text_name, jobs_of, solve_job, write_response
from ..messages import protobuf_of, to_message
from ..optimize import answer
from ..paths import value_at
from ..reading import read_document, read_request
from ..shapes import Document, shape_of
from .access import Access
from .cores import Cores
from .operations import Call, Operations
from .status import Refusal, status_of

Encoded = TypeVar("Encoded")


class Method(NamedTuple):
    request: Any
    metadata: Any = None


OPTIMIZE_TOURS = "OptimizeTours"
METHODS = {
    OPTIMIZE_TOURS: Method(types.OptimizeToursRequest),
    "OptimizeToursLongRunning": Method(
        types.OptimizeToursRequest, types.OptimizeToursLongRunningMetadata
    ),
    "OptimizeToursUri": Method(types.OptimizeToursUriRequest, types.OptimizeToursUriMetadata),
    "BatchOptimizeTours": Method(types.BatchOptimizeToursRequest, types.BatchOptimizeToursMetadata),
}
MAX_OPEN_OPERATIONS = 100
# A model that brings the service down must not do so after every restart.
_MOST_STARTS = 3
_PARENT = re.compile(r"projects/[^/\s]{1,200}(/locations/[^/\s]{1,200})?")
# The share of a deadline, up to so many seconds, that is left for the answer to travel.
_DEADLINE_SHARE, _MOST_DEADLINE_MARGIN_S = 0.15, 2
_log = logging.getLogger("routeopt")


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
            request = _parse(call)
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
            request = _parse(call)
            if not _PARENT.fullmatch(owner := parent or request.get("parent", "")):
                raise InputError("parent must be projects/NAME or projects/NAME/locations/NAME")
            self._jobs(call, request)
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
            operation.response.Pack(await self._result(operation))
        except Exception as error:
            operation.error.CopyFrom(status_of(error))
        try:
            await asyncio.to_thread(self.operations.finish, operation)
        except (RouteoptError, OSError) as error:
            _log.error("The result of %s is lost until the next start: %s", operation.name, error)

    async def _result(self, operation: Operation) -> Message:
        # A waiting model stays on the disk, and is read only when a core is free for it.
        def read(stop: threading.Event) -> Message | tuple[Call, Document]:
            call = self.operations.call_of(operation)
            if call.method not in METHODS:
                raise Refusal("DATA_LOSS", "The stored request is damaged; send it again.")
            settings = replace(self._settings, started_at=time.monotonic(), stop=stop)
            request = _parse(call)
            if call.method != "OptimizeToursLongRunning":
                return call, request
            response = answer(request, settings, self._travel).response
            return protobuf_of(to_message(response, types.OptimizeToursResponse))

        if isinstance(found := await self.cores.run(read), Message):
            return found
        call, request = found
        jobs = await asyncio.to_thread(self._jobs, call, request)
        if call.method == "OptimizeToursUri":
            await self.cores.run(partial(self._solve_job, jobs[0]))
            return types.OptimizeToursUriResponse.pb()(output=request["output"])
        await self._solve_batch(jobs)
        return types.BatchOptimizeToursResponse.pb()()

    async def _solve_batch(self, jobs: list[Job]) -> None:
        waiting, failures = iter(jobs), []

        async def take_turns() -> None:
            # Each model queues anew, so that other callers get in between them.
            for job in waiting:
                try:
                    await self.cores.run(partial(self._solve_job, job))
                except Exception as error:
                    failures.append((job, error))

        await asyncio.gather(*(take_turns() for _ in range(self.cores.slots)))
        if failures:
            raise _batch_error(len(jobs), failures)

    def _solve_job(self, job: Job, stop: threading.Event) -> None:
        # Links may have changed while the job waited, and again while it was solved.
        job = replace(job, source=self.access.locate(job.source))
        answered = solve_job(job, replace(self._settings, stop=stop), self._travel)
        if not stop.is_set():
            write_response(replace(job, target=self.access.locate(job.target)), answered)

    def _jobs(self, call: Call, request: Document) -> list[Job]:
        if call.method == "BatchOptimizeTours":
            return jobs_of(request, self.access.locate)
        if call.method != "OptimizeToursUri":
            return []
        source, target = (value_at(request, f"{side}.uri") for side in ("input", "output"))
        if not source or not target:
            raise InputError("input.uri and output.uri must each name a file")
        job = Job("", self.access.locate(source), self.access.locate(target), is_text_name(target))
        if job.source == job.target:
            raise InputError("output.uri is also the input; give it a name of its own")
        return [job]


def _batch_error(count: int, failures: list[tuple[Job, Exception]]) -> Exception:
    """Each failed model is named in the details, which unlike the message are never cut."""
    findings: list[Finding] = []
    for job, error in failures:
        told = [Finding(Code.UNSPECIFIED, status_of(error).message, field_path=job.name)]
        findings += error.findings if isinstance(error, ValidationError) else told
    names = ", ".join(job.name for job, _ in failures)
    message = f"{len(failures)} of {count} models failed, and the others are written: {names}."
    is_callers_fault = all(isinstance(error, InputError) for _, error in failures)
    code = "INVALID_ARGUMENT" if is_callers_fault else "INTERNAL"
    return Refusal(code, f"{message} First: {findings[0]}", findings)


def _parse(call: Call) -> Document:
    message_class, source = METHODS[call.method].request, call.body
    if call.is_binary:
        source = decode(message_class.pb(), call.body)
    if message_class is types.OptimizeToursRequest:
        return read_request(source)
    return read_document(source, shape_of(message_class.pb().DESCRIPTOR))


def decode(plain_class: Any, body: bytes) -> Any:
    try:
        message = plain_class.FromString(body)
    except DecodeError:
        raise InputError(f"the body is not an {plain_class.DESCRIPTOR.name}") from None
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        raise InputError("the request has fields that this version of the API does not know")
    return message
