"""Solve a batch in processes. Threads would not do: small models spend their time in Python."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Literal, NamedTuple

from polars.exceptions import PanicException

from ...errors import Message, RouteoptError, hints_of
from ...settings import Settings
from ...tracebacks import report_internal_error
from ...travel import TravelSource
from ..optimize import Answer
from .jobs import Job, solve_job, write_response


class Outcome(NamedTuple):
    job: Job
    state: Literal["solved", "skipped", "failed"]
    detail: str = ""


@dataclass(frozen=True)
class Work:
    """What is done with each job. It is sent to other processes, so all of it must pickle.

    `publish` comes before the response is written, so a response shows that its plan is published.
    """

    settings: Settings
    travel: TravelSource | None = None
    skip_done: bool = False
    publish: Callable[[Job, Answer], None] | None = None

    def __call__(self, job: Job) -> Outcome:
        try:
            if self.skip_done and job.is_done():
                return Outcome(job, "skipped", "its response is up to date")
            answered = solve_job(job, self.settings, self.travel)
            if self.publish and answered.plan:
                self.publish(job, answered)
            write_response(job, answered)
        except (RouteoptError, OSError) as error:
            return Outcome(job, "failed", Message(str(error), *hints_of(error)))
        except (Exception, PanicException) as error:  # A bug must not stop the other models.
            return Outcome(job, "failed", report_internal_error(error))
        return Outcome(job, "solved", _summary(answered))


def _summary(answered: Answer) -> str:
    parts = [f"{finding.severity}: {finding}" for finding in answered.findings]
    if plan := answered.plan:
        parts.insert(0, f"cost {plan.total_cost:,.2f}, {plan.skipped_shipments.height} skipped")
    return "\n  ".join(parts)


def run_batch(
    jobs: Sequence[Job], work: Callable[[Job], Outcome], processes: int
) -> Iterator[Outcome]:
    """Yield each outcome when it is ready. If a process dies, only its own model fails."""
    # Forking is not safe once Polars has started its threads.
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)

    def new_process() -> ProcessPoolExecutor:
        # A pool for each process, as a shared pool gives up all its jobs when any process dies.
        return ProcessPoolExecutor(1, context, _end_with_the_batch, (lifeline,))

    waiting = deque(jobs)
    idle = [new_process() for _ in range(min(processes, len(jobs)))]
    running: dict[Future[Outcome], tuple[Job, ProcessPoolExecutor]] = {}
    with lifeline, held_end:
        while waiting or running:
            while waiting and idle:
                job = waiting.popleft()
                process = idle.pop()
                running[process.submit(work, job)] = job, process
            # Polars installs a signal handler under which Ctrl-C cannot end a wait with no timeout.
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                job, process = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    process.shutdown()
                    idle.append(new_process())
                    yield Outcome(job, "failed", "its process died, perhaps for lack of memory")
                else:
                    idle.append(process)
                    yield future.result()
        for process in idle:
            process.shutdown()


def _end_with_the_batch(lifeline: Connection) -> None:
    """Exit when the batch's process does, which closes the other end of the pipe."""
    # A search cut short by Ctrl-C must not leave a response that a rerun would take as done.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def watch() -> None:
        lifeline.poll(None)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
