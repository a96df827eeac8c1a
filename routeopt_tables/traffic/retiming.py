"""Remove from planned routes the spare time that the search allowed for traffic."""

from collections.abc import Sequence
from dataclasses import replace

from ..evaluation import Evaluator
from ..evaluation.terms import Terms, Window
from ..evaluation.transitions import TransitionRules
from ..model import Freedom, Guidance, Model, TimedRoute
from ..travel import Legs
from .driving import Drive
from .speeds import Speeds

# Other start times to try for a route: this many speed changes nearest to its planned start.
_MOST_OTHER_STARTS = 6


def retime(
    model: Model,
    legs: Legs,
    planned_legs: Legs,
    speeds: Speeds,
    routes: Sequence[TimedRoute],
    guidance: Guidance,
) -> list[TimedRoute]:
    """Remove the spare time of `planned_legs`, where that keeps the rules and costs no more.

    A route starts at another time if that is cheaper. Pinned times do not change, and neither do
    routes that a precedence rule links to others.
    """
    retimer = _Retimer(model, legs, planned_legs, speeds, guidance)
    return [retimer.best_of(route) for route in routes]


class _Retimer:
    def __init__(
        self, model: Model, legs: Legs, planned_legs: Legs, speeds: Speeds, guidance: Guidance
    ) -> None:
        self.terms = Terms(model)
        self.rules = TransitionRules(model)
        self.legs = legs
        self.speeds = speeds
        self.evaluate = Evaluator(model, planned_legs)
        self.now = guidance.not_before or 0
        self.freedom = {pin.route.vehicle: pin.freedom for pin in guidance.pinned}
        self.tied = {
            rule[f"{side}_shipment_index"]
            for rule in self.terms.precedence_rules
            for side in ("first", "second")
        }
        # Moving one route could lengthen the day of the whole fleet.
        self.may_move = not model.global_rules["global_duration_cost_per_hour"]

    def best_of(self, planned: TimedRoute) -> TimedRoute:
        drive = Drive(self.terms, self.legs, self.speeds, planned)
        if any(visit.shipment.index in self.tied for visit in drive.visits):
            return planned
        soonest = self._soonest(drive, planned, planned.start)
        options = [soonest, planned]
        if self.may_move and Freedom.NONE not in self.freedom.get(planned.vehicle, ()):
            moved = (self._soonest(drive, planned, t) for t in self._other_starts(drive, soonest))
            options += [r for r in moved if r.end - r.start < soonest.end - soonest.start]
        return min(options, key=lambda route: self._rank(drive, route))

    def _rank(self, drive: Drive, route: TimedRoute) -> tuple[int, float]:
        # Count an overrun in traffic as a violation, or a route that cannot be driven would win.
        strict = replace(drive.legs_of(route), in_traffic=False)
        verdict = self.evaluate([route], {route.vehicle: strict})
        return len(verdict.violations), verdict.total_cost

    def _other_starts(self, drive: Drive, route: TimedRoute) -> list[int]:
        """Starts to try: a change of speed, the shift's opening, or late enough not to wait."""
        shift = self.terms.span(drive.vehicle.start_windows)
        opens = max(shift.earliest, self.now)
        changes = [time for time in self.speeds.changes if opens < time <= shift.latest]
        changes.sort(key=lambda time: abs(time - route.start))
        travel_s = drive.legs_of(route).duration_s
        break_s = sum(length for start, length in route.breaks if route.start <= start < route.end)
        busy_s = sum(travel_s) + sum(drive.stays) + break_s
        first_stop = [*route.visit_starts, route.end][0]
        starts = [
            opens,
            first_stop - travel_s[0],
            route.end - busy_s,
            *changes[:_MOST_OTHER_STARTS],
        ]
        return sorted({min(max(start, opens), shift.latest) for start in starts} - {route.start})

    def _soonest(self, drive: Drive, planned: TimedRoute, start: int) -> TimedRoute:
        """The route with the same breaks and windows, and each unpinned stop at its earliest."""
        pinned = self.freedom.get(planned.vehicle, ())[1:].count(Freedom.NONE)
        stops = zip(
            [*planned.visit_starts, planned.end],
            [*drive.stays, 0],
            [*(visit.windows for visit in drive.visits), drive.vehicle.end_windows],
            self.rules.delays_along(drive.vehicle, drive.visits),
            strict=True,
        )
        times = []
        leaves = start
        for position, (planned_time, stay_s, windows, delay_s) in enumerate(stops):
            opens = max(_free_from(windows, planned_time), self.now)
            arrives = leaves + drive.leg_s(position, leaves)
            time = _after_breaks(planned.breaks, leaves, arrives, opens, delay_s, stay_s)
            if position < pinned:
                time = planned_time
            times.append(min(time, planned_time) if start == planned.start else time)
            leaves = times[-1] + stay_s
        return replace(planned, start=start, visit_starts=times[:-1], end=times[-1])


def _after_breaks(
    breaks: Sequence[tuple[int, int]],
    leaves: int,
    arrives: int,
    opens: int,
    delay_s: int,
    stay_s: int,
) -> int:
    """The earliest start of a stop. A break halts the drive, and overlaps no delay or visit."""
    for start, length in breaks:
        if leaves <= start < max(arrives + delay_s, opens) + stay_s:
            arrives = max(arrives, start) + length
    return max(arrives + delay_s, opens)


def _free_from(windows: Sequence[Window], planned: int) -> int:
    """The first moment of the planned window at which an earlier start costs nothing."""
    for window in windows:
        if window.earliest <= planned <= window.latest:
            return max(window.earliest, window.soft_earliest or 0)
    return 0
