"""What the calling process adds to a run. Unlike settings, none of it is stored."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..solver import Progress
from ..solver.params import SearchParams


@dataclass(frozen=True)
class RunControls:
    """The clock, callbacks and stop event of one search. All are optional."""

    # When the timeout began, by `time.monotonic`. By default, when the model was prepared.
    started_at: float | None = None
    # The part of the timeout that the caller needs after the plan is made.
    reserved_s: float = 0
    # The number of workers, where the settings give none. By default, all cores.
    cores: int | None = None
    # Setting this ends the search with its best plan so far.
    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    # Called before the search is compiled. Compiling does not count against the timeout.
    on_compile: Callable[[], None] | None = None
    # A fixed amount of work, for replays and benchmarks: see `SearchOptions`.
    work: int | Sequence[int] | None = None
    # Other tuning constants, for benchmarks.
    params: SearchParams | None = None


NO_CONTROLS = RunControls()
