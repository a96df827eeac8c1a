"""What the process around a run adds to it: cores, a way to stop it, and reports of progress."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import dagster as dg

from routeopt_tables.solver import Progress
from routeopt_tables.stages import RunControls
from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.planning import StoppedError

from .cores import cores_under
from .partitions import partition_of

# The time between two reports of progress: these seconds, plus this share of the search so far.
FIRST_GAP_S = 3
_GAP_GROWTH = 0.25


@dataclass(frozen=True)
class Supervision:
    """`stop` ends each search with its best plan so far. After `abort`, nothing is published.

    Runs that share a process hold the lock `turn` while they are in Dagster's code, because its
    logging can deadlock between threads.
    """

    cores: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    abort: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Partition, Progress], None] | None = None
    turn: "threading.Lock | None" = None

    @contextmanager
    def outside_dagster(self) -> Iterator[None]:
        """Release the lock during long work, so that other runs can use Dagster."""
        if self.turn:
            self.turn.release()
        try:
            yield
        finally:
            if self.turn:
                self.turn.acquire()

    def controls(self, context: dg.AssetExecutionContext) -> RunControls:
        partition = partition_of(context.partition_key)
        turn = self.turn or threading.Lock()
        due_s = 0.0

        def log(message: str) -> None:
            if turn.acquire(blocking=False):  # A search never waits in order to log.
                try:
                    context.log.info(message)
                finally:
                    turn.release()

        def report(progress: Progress) -> None:
            nonlocal due_s
            if progress.elapsed_s >= due_s:
                due_s = progress.elapsed_s * (1 + _GAP_GROWTH) + FIRST_GAP_S
                log(f"Searching: {in_words(progress)}")
                if self.on_progress and progress.work:  # not for the first plan
                    self.on_progress(partition, progress)

        return RunControls(
            cores=self.cores or cores_under(context.instance),
            stop=self.stop,
            on_progress=report,
            on_compile=lambda: log("Compiling the search, outside its timeout."),
        )

    def require_wanted(self, context: dg.AssetExecutionContext | dg.OpExecutionContext) -> None:
        """A run that was canceled, or given up for lost and tried again, must not publish too."""
        run = context.instance.get_run_by_id(context.run.run_id)
        if self.abort.is_set() or run is None or run.status != dg.DagsterRunStatus.STARTED:
            raise StoppedError("the run was canceled or given up for lost, so it publishes nothing")


def in_words(progress: Progress) -> str:
    left_out = progress.skipped_mandatory
    return f"cost {progress.cost:,.2f} after {progress.elapsed_s:.0f} s" + (
        f", {left_out} mandatory shipments left out" if left_out else ""
    )
