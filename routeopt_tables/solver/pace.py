"""How much work a search has left, and how much of it a round gets.

Work is counted in the kernels, roughly in steps of equal length, so a search that is given the
same work takes the same path on any machine. The clock only decides how much to give.
"""

import math
import time
from collections.abc import Callable, Sequence

from .kernels.problem import Problem
from .options import SearchOptions

_LEAST_WORK, _THOUSAND_WORK = 8_000_000, 600_000_000
_MOST_BOOST = 8
_LONG_ROUTE, _MOST_FOR_LENGTH = 70, 2.1
_WORK_PER_SECOND = 150_000_000  # a first guess, until a round has been timed


def default_work(problem: Problem, routes: int) -> int:
    """The work of a search that is to return fast: a few seconds' worth for 1,000 shipments."""
    count = len(problem.shipments)
    work = _THOUSAND_WORK * (count / 1000) ** 0.6 * min(1.0, count / 100)
    work += _LEAST_WORK * min(1.0, count / 4)
    if problem.vehicles["is_priced"].any() or problem.features.span_rate > 0:
        # Such moves take longer, and small models can afford to make up for it.
        work = max(work, min(3 * work, 1.2 * _THOUSAND_WORK))
    if problem.features.has_guides:
        # Each insertion times its whole route again, which leaves a large model too few moves.
        lengths = problem.features.visit_count / max(1, routes) / _LONG_ROUTE
        work *= 1 + (min(_MOST_FOR_LENGTH, max(1.0, lengths)) - 1) * min(1.0, count / 1000) ** 2
    return int(work)


class Pace:
    """Hands out each worker's work so that the last round ends by the deadline, if there is one."""

    def __init__(
        self, problem: Problem, routes: int, options: SearchOptions, deadline: Callable[[], float]
    ) -> None:
        """`routes` is the number in the first plan."""
        self._deadline = deadline
        self._rate, self._is_timed = float(_WORK_PER_SECOND), False
        self._budget, self._boost, self._replayed = math.inf, 1.0, None
        if isinstance(options.work, Sequence):
            # The first step of a progress is the first plan, which is no round.
            self._budget, self._replayed = sum(options.work), iter(options.work[1:])
        elif not (options.use_all_time and deadline() < math.inf):
            self._budget = default_work(problem, routes) if options.work is None else options.work
            if options.work is None and not problem.features.is_tiny:
                self._boost = max(1.0, min(_MOST_BOOST, 2 * _THOUSAND_WORK / max(1, self._budget)))

    @property
    def left(self) -> float:
        return min(self._budget, self._affordable())

    def grant(self, wanted: float, is_urgent: bool = False) -> int:
        """The work of the next round; 0 ends the phase.

        A small search that `is_urgent`, as mandatory shipments still wait, gets more on top.
        """
        if self._replayed is not None:
            return next(self._replayed, 0)
        work = int(min(wanted, self.left))
        self._budget -= work
        if is_urgent:
            return int(max(work, min(work * self._boost, self._affordable() / 10)))
        return work

    def record(self, work: int, seconds: float) -> None:
        if work and seconds > 0:
            weight = 0.5 if self._is_timed else 1.0
            self._rate += weight * (work / seconds - self._rate)
            self._is_timed = True

    def _affordable(self) -> float:
        work = self._rate * max(0.0, self._deadline() - time.monotonic())
        # An untimed guess must not cut a search short that would have ended in time.
        return work if self._is_timed or self._budget == math.inf else 4 * work
