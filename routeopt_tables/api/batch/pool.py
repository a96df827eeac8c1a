"""Work through a batch in processes, as reading and evaluating small models is plain Python."""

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

from ...errors import RouteoptError
from ...settings import Settings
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

    `publish` comes before the response is written, so that a response proves that both are done.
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
            return Outcome(job, "failed", str(error))
        except Exception as error:  # Not even a fault of ours may stop the other models.
            return Outcome(job, "failed", f"internal error: {error!r}")
        return Outcome(job, "solved", _summary(answered))


def _summary(answered: Answer) -> str:
    parts = [f"{finding.severity}: {finding}" for finding in answered.findings]
    if plan := answered.plan:
        parts.insert(0, f"cost {plan.total_cost:,.2f}, {plan.skipped_shipments.height} skipped")
    return "\n  ".join(parts)


def run_batch(
    jobs: Sequence[Job], work: Callable[[Job], Outcome], processes: int
) -> Iterator[Outcome]:
    """Outcomes as they come. A model that kills its process fails alone."""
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
                job, process = waiting.popleft(), idle.pop()
                running[process.submit(work, job)] = job, process
            # Once Polars has its own signal handler, Ctrl-C no longer ends an endless wait.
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
    """However the batch ends, its end of the pipe closes."""
    # A search cut short by Ctrl-C must not leave a response that a rerun would take as done.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def watch() -> None:
        lifeline.poll(None)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
