"""How much time and how much work a search has left. Nothing else in the solver reads the clock.

Work is counted in the kernels, roughly in steps of equal length, so a search that is given the
same work takes the same path on any machine. The clock only decides how much work to give.
"""

import math
import threading
from collections.abc import Sequence

from .kernels.data.problem import Problem
from .options import SearchOptions
from .params import TimeParams, WorkParams


class TimeBudget:
    """The one owner of the timeout and of interruptions. It sets a deadline for each step."""

    def __init__(self, options: SearchOptions, params: TimeParams) -> None:
        self._params = params
        self._clock = options.clock
        self._started = self._clock()
        self._timeout_s = math.inf if options.timeout_s is None else options.timeout_s
        self._stop = options.stop or threading.Event()
        self._is_interrupted = False
        self._timetable_s = 0.0
        self._deadline_s = self._timeout_s  # of the step under way

    @property
    def elapsed_s(self) -> float:
        return self._clock() - self._started

    @property
    def has_timeout(self) -> bool:
        return self._timeout_s < math.inf

    def interrupt(self) -> None:
        self._is_interrupted = True

    @property
    def is_interrupted(self) -> bool:
        return self._is_interrupted or self._stop.is_set()

    @property
    def must_stop(self) -> bool:
        """Whether the step under way has to end now."""
        return self.is_interrupted or self.elapsed_s >= self._deadline_s

    @property
    def left_for_rounds_s(self) -> float:
        return max(0.0, self._deadline_s - self._params.round_margin_s - self.elapsed_s)

    @property
    def left_in_all_s(self) -> float:
        return 0.0 if self.is_interrupted else self._timeout_s - self.elapsed_s

    def reserve_for_timetable(self, problem: Problem, may_need_cp_sat: bool) -> None:
        params = self._params
        per_node_s = params.timetable_per_node_s
        if problem.vehicles["needs_exact_evaluation"].any():
            per_node_s *= params.timetable_exact_factor
        seconds = params.timetable_s + per_node_s * len(problem.visits)
        if may_need_cp_sat:
            seconds += params.cp_sat_s + params.cp_sat_per_node_s * len(problem.visits)
        self._timetable_s = min(seconds, params.timetable_most_share * self._timeout_s)

    def allow_first_plan(self, shipment_count: int) -> None:
        """It may overrun the timeout by as long as explaining why all is skipped would take."""
        grace_s = self._params.first_plan_grace_s + self._params.per_skip_s * shipment_count
        self._deadline_s = max(self._timeout_s, self.elapsed_s) + grace_s

    def allow_rounds(self, skipped_stops: int) -> None:
        """They end in time for the timetable, and for explaining what the best plan skips."""
        explaining_s = self._params.per_skip_s * skipped_stops
        self._deadline_s = self._timeout_s - self._timetable_s - explaining_s

    def allow_timetable(self) -> None:
        self._deadline_s = max(self._timeout_s, self.elapsed_s + self._params.final_times_grace_s)


def default_work(problem: Problem, route_count: int, params: WorkParams) -> int:
    """The work of a search that is to return fast: a few seconds' worth for 1,000 shipments."""
    features = problem.features
    count = len(problem.shipments)
    work = params.at_thousand * (count / 1000) ** params.growth_exponent
    work *= min(1.0, count / params.linear_below_shipments)
    work += params.base * min(1.0, count / params.base_from_shipments)
    if problem.vehicles["needs_exact_evaluation"].any() or features.global_duration_rate > 0:
        work = max(work, min(params.exact_factor * work, params.exact_most * params.at_thousand))
    if features.has_segments:
        length = features.visit_count / max(1, route_count) / params.long_route_visits
        factor = min(params.long_route_most_factor, max(1.0, length))
        work *= 1 + (factor - 1) * min(1.0, count / 1000) ** 2
    return int(work)


class WorkBudget:
    """Hands out each round's work so that the last round ends by the deadline, if there is one."""

    def __init__(
        self,
        problem: Problem,
        route_count: int,
        options: SearchOptions,
        time_budget: TimeBudget,
        params: WorkParams,
    ) -> None:
        """`route_count` is that of the first plan."""
        self._time = time_budget
        self._params = params
        self._per_second = float(params.per_second)
        self._is_measured = False
        self._left = math.inf
        self._unassigned_factor = 1.0
        self._replayed = None
        self._extra_left = params.unassigned_most * params.at_thousand
        self._wanted_moves = 0
        self._most_extension = 0.0
        if isinstance(options.work, Sequence):
            self._left = sum(options.work)
            # The first step of a progress is the first plan, which is no round.
            self._replayed = iter(options.work[1:])
        elif options.use_all_time and time_budget.has_timeout:
            return
        elif options.work is not None:
            self._left = options.work
        else:
            self._left = default_work(problem, route_count, params)
            if not problem.features.is_tiny:
                self._wanted_moves = params.moves_per_visit * problem.features.visit_count
                most = min(params.slow_factor * self._left, params.slow_most * params.at_thousand)
                self._most_extension = max(0.0, most - self._left)
                most = self._extra_left / max(1, self._left)
                self._unassigned_factor = max(1.0, min(params.unassigned_factor, most))

    @property
    def left(self) -> float:
        return min(self._left, self._affordable())

    def allow_moves(self, work_per_move: float) -> None:
        """Once, give a small search whose moves are slow the work for enough of them."""
        lacking = self._wanted_moves * work_per_move - self._left
        self._left += min(self._most_extension, max(0.0, lacking))
        self._most_extension = 0.0

    def grant(self, wanted: float, has_unassigned: bool = False) -> int:
        """The work of the next round; 0 ends the phase.

        While mandatory shipments are unassigned, a small search gets more than it is charged.
        """
        if self._replayed is not None:
            return next(self._replayed, 0)
        work = int(min(wanted, self.left))
        self._left -= work
        if has_unassigned:
            most = self._params.unassigned_time_share * self._affordable()
            extra = min(min(work * self._unassigned_factor, most) - work, self._extra_left)
            if extra > 0:
                self._extra_left -= extra
                return int(work + extra)
        return work

    def record(self, work: int, seconds: float) -> None:
        """Learn the speed of the search from a round."""
        if work and seconds > 0:
            weight = 0.5 if self._is_measured else 1.0
            self._per_second += weight * (work / seconds - self._per_second)
            self._is_measured = True

    def _affordable(self) -> float:
        work = self._per_second * self._time.left_for_rounds_s
        if self._is_measured or self._left == math.inf:
            return work
        return self._params.guess_margin * work
