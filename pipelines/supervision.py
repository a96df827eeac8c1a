"""What the process around a run adds to it: cores, a means to stop it, and news of its search."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import dagster as dg

from routeopt_tables.solver import Progress
from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.planning import Oversight, StoppedError

from .cores import cores_under
from .partitions import partition_of

# The gaps between reports of progress start at so many seconds, and grow with the search's length.
FIRST_GAP_S, _GAP_GROWTH = 3, 0.25


@dataclass(frozen=True)
class Supervision:
    """`stop` ends each search with its best plan so far. After `abort`, nothing is published.

    Runs that share a process hold `turn` while they are in Dagster, whose logging would deadlock.
    """

    cores: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    abort: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Partition, Progress], None] | None = None
    turn: "threading.Lock | None" = None

    @contextmanager
    def outside_dagster(self) -> Iterator[None]:
        """Long work, during which other runs may have their turn."""
        if self.turn:
            self.turn.release()
        try:
            yield
        finally:
            if self.turn:
                self.turn.acquire()

    def oversight(self, context: dg.AssetExecutionContext) -> Oversight:
        partition, turn = partition_of(context.partition_key), self.turn or threading.Lock()
        due_s = 0.0

        def log(message: str) -> None:
            if turn.acquire(blocking=False):  # a search does not wait to tell its news
                try:
                    context.log.info(message)
                finally:
                    turn.release()

        def report(progress: Progress) -> None:
            nonlocal due_s
            if progress.elapsed_s >= due_s:
                due_s = progress.elapsed_s * (1 + _GAP_GROWTH) + FIRST_GAP_S
                log(f"Searching: {in_words(progress)}")
                if self.on_progress and progress.work:  # the first plan is no news yet
                    self.on_progress(partition, progress)

        return Oversight(
            self.cores or cores_under(context.instance),
            self.stop,
            report,
            lambda: log("Compiling the search, outside its timeout."),
        )

    def require_wanted(self, context: dg.AssetExecutionContext) -> None:
        """A run that was canceled, or given up for lost and tried again, must not publish too."""
        run = context.instance.get_run_by_id(context.run.run_id)
        if self.abort.is_set() or run is None or run.status != dg.DagsterRunStatus.STARTED:
            raise StoppedError("the run was canceled or given up for lost, so it publishes nothing")


def in_words(progress: Progress) -> str:
    left_out = progress.skipped_mandatory
    return f"cost {progress.cost:,.2f} after {progress.elapsed_s:.0f} s" + (
        f", {left_out} mandatory shipments left out" if left_out else ""
    )
