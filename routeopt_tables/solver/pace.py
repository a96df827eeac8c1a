"""How much work each round of a search gets.

Work is counted in the kernels, roughly in steps of equal length, so a search that is given the
same work takes the same path on any machine. The clock only decides how much to give.
"""

import math
import time
from collections.abc import Sequence

from .kernels.problem import Problem
from .options import SearchOptions

_MOST_ROUNDS, _FEWEST_ROUNDS = 100, 10
_ROUND_WORK = 4_000_000  # shorter rounds would spend their time in Python
_LEAST_WORK, _THOUSAND_WORK = 8_000_000, 750_000_000
_MOST_BOOST = 8
_WORK_PER_SECOND = 150_000_000  # a first guess, until a round has been timed


def default_work(problem: Problem) -> int:
    """The work of a search that is to return fast: a few seconds' worth for 1,000 shipments."""
    count = len(problem.shipments)
    work = _THOUSAND_WORK * (count / 1000) ** 0.7 * min(1.0, count / 100)
    work += _LEAST_WORK * min(1.0, count / 4)
    if problem.vehicles["is_priced"].any() or problem.features.span_rate > 0:
        # Such moves take longer, and small models can afford to make up for it.
        work = max(work, min(3 * work, 1.2 * _THOUSAND_WORK))
    return int(work)


class Pace:
    """Hands out the rounds' work so that the last one ends by the deadline, if there is one."""

    def __init__(self, problem: Problem, options: SearchOptions, deadline: float) -> None:
        self._deadline = deadline
        self._rate = float(_WORK_PER_SECOND)
        self._follows_clock = options.use_all_time and deadline < math.inf
        self._is_timed, self._boost = False, 1.0
        self._given: dict[int, int] = {}
        if isinstance(options.work, Sequence):
            # The first step of a progress is the first plan, which is no round.
            self._planned = list(options.work[1:])
            return
        work = default_work(problem) if options.work is None else options.work
        if self._follows_clock:
            work = int(self._seconds_left() * _WORK_PER_SECOND)
        rounds = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, work // _ROUND_WORK))
        self._planned = [work // rounds] * rounds
        if options.work is None and not problem.features.is_tiny:
            self._boost = max(1.0, min(_MOST_BOOST, 2 * _THOUSAND_WORK / max(1, work)))

    @property
    def rounds(self) -> int:
        return len(self._planned)

    def work_of(self, round_number: int, is_urgent: bool) -> int:
        """A small search that `is_urgent`, as mandatory shipments still wait, tries harder."""
        if round_number not in self._given:
            planned = int(self._planned[round_number] * (self._boost if is_urgent else 1))
            self._given[round_number] = self._within_deadline(planned, round_number)
        return self._given[round_number]

    def _within_deadline(self, planned: int, round_number: int) -> int:
        if self._deadline == math.inf:
            return planned
        affordable = int(self._rate * self._seconds_left() / (self.rounds - round_number))
        if self._follows_clock:
            return affordable
        # An untimed guess must not cut a search short that would have ended in time.
        return min(planned, affordable if self._is_timed else 4 * affordable)

    def record(self, work: int, seconds: float) -> None:
        if work and seconds > 0:
            weight = 0.5 if self._is_timed else 1.0
            self._rate += weight * (work / seconds - self._rate)
            self._is_timed = True

    def _seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())
