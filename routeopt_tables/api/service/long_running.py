"""The work behind an operation: one request, one file, or a batch of files."""

import asyncio
import threading
import time
from dataclasses import dataclass, replace
from functools import partial

from google.longrunning.operations_pb2 import Operation
from google.maps.routeoptimization_v1 import types
from google.protobuf.message import Message

from ...errors import InputError
from ...settings import Settings
from ...stages import RunControls
from ...travel import TravelSource
from ...validation import Code, Finding, ValidationError
from ..batch.jobs import Job, jobs_of, solve_job, write_response
from ..codec.messages import response_message
from ..codec.shapes import Document
from ..files import is_text_name
from ..mapping.paths import value_at
from ..optimize import answer
from .access import Access
from .calls import BATCH, BY_URI, LONG_RUNNING, METHODS
from .cores import Cores
from .operations import Operations
from .status import Refusal, status_of


@dataclass(frozen=True)
class LongRunning:
    cores: Cores
    operations: Operations
    access: Access
    settings: Settings
    travel: TravelSource | None

    def jobs_in(self, method: str, request: Document) -> list[Job]:
        """The files that a request names. Raises if the caller may not reach one."""
        if method == BATCH:
            return jobs_of(request, self.access.locate)
        if method != BY_URI:
            return []
        source, target = (value_at(request, f"{side}.uri") for side in ("input", "output"))
        if not source or not target:
            raise InputError("input.uri and output.uri must each name a file")
        job = Job("", self.access.locate(source), self.access.locate(target), is_text_name(target))
        if job.source == job.target:
            raise InputError("output.uri is also the input; give it a name of its own")
        return [job]

    async def result(self, operation: Operation) -> Message:
        method = await asyncio.to_thread(self.operations.method_of, operation)
        if method not in METHODS:
            raise Refusal("DATA_LOSS", "The stored request is damaged; send it again.")
        if method == LONG_RUNNING:
            return await self.cores.run(partial(self._solve_stored, operation))
        request = await self.cores.run(lambda stop: self.operations.call_of(operation).request())
        jobs = await asyncio.to_thread(self.jobs_in, method, request)
        if method == BY_URI:
            await self.cores.run(partial(self._solve_job, jobs[0]))
            return types.OptimizeToursUriResponse.pb()(output=request["output"])
        await self._solve_batch(jobs)
        return types.BatchOptimizeToursResponse.pb()()

    def _solve_stored(self, operation: Operation, stop: threading.Event) -> Message:
        """A waiting model stays on the disk, and is read only when a core is free for it."""
        controls = RunControls(started_at=time.monotonic(), stop=stop)
        request = self.operations.call_of(operation).request()
        return response_message(answer(request, self.settings, self.travel, controls).response)

    async def _solve_batch(self, jobs: list[Job]) -> None:
        waiting = iter(jobs)
        failures = []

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
        answered = solve_job(job, self.settings, self.travel, RunControls(stop=stop))
        if not stop.is_set():
            write_response(replace(job, target=self.access.locate(job.target)), answered)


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
