"""The search's options and its result."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..model import TimedRoute
from .params import SearchParams


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Progress(NamedTuple):
    """The best plan after `elapsed_s` seconds, and the work of the round that has just ended."""

    elapsed_s: float
    cost: float
    skipped_mandatory: int
    work: int = 0


@dataclass(frozen=True)
class SearchOptions:
    """How long and how wide to search.

    `timeout_s` counts from the call of `solve`; compiling is not counted. With `use_all_time`
    the search runs until then. Otherwise it stops after `work`, by default an amount set by the
    model's size, and the same model, seed and workers give the same plan. `workers` defaults to
    all usable cores. Setting `stop`, or Ctrl-C, ends the search with the best plan so far.

    To replay a search that followed the clock, give as `work` that of each step of its progress.
    `params` and `clock` are for benchmarks and tests.
    """

    timeout_s: float | None = None
    use_all_time: bool = False
    workers: int | None = None
    seed: int = 0
    work: int | Sequence[int] | None = None
    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    params: SearchParams | None = None
    clock: Callable[[], float] = time.monotonic


@dataclass(frozen=True)
class SearchResult:
    """The routes of the used vehicles, in vehicle order, and how they were found.

    `cost` is the search's own sum, which only tests compare with the evaluator's. A search that
    `was_cut_short` had to stop before it had tried to place every shipment.
    """

    routes: Sequence[TimedRoute]
    cost: float
    workers: int
    work: int
    solve_s: float
    progress: Sequence[Progress]
    was_cut_short: bool = False


class PinnedRouteError(InputError):
    """The fixed part of an injected constraint breaks a hard rule."""

    def __init__(self, vehicles: Sequence[int]) -> None:
        super().__init__(
            f"the fixed part of the injected route of vehicle index {list(vehicles)} breaks a "
            "hard rule; relax the constraint or the rule"
        )
        self.vehicles = tuple(vehicles)
