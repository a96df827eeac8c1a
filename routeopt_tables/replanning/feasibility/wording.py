"""Conflicts in words: each names the vehicle, the visit or shipment, the rule and the amount."""

from collections.abc import Sequence

from ...evaluation.tally import clock
from ...evaluation.terms import BreakRequest, Row, Vehicle, Visit, Window
from ...validation import Conflict

# A visit, or the words for the start or the end of the route.
Event = Visit | str
START, END = "the start of the route", "the end of the route"


def duration_in_words(seconds: int) -> str:
    """Such as `45 s`, `5 minutes (300 s)` or `1 hour 1 minute 5 seconds (3665 s)`."""
    if seconds < 60:
        return f"{seconds} s"
    counts = {"hour": seconds // 3600, "minute": seconds // 60 % 60, "second": seconds % 60}
    parts = [f"{n} {unit}" if n == 1 else f"{n} {unit}s" for unit, n in counts.items() if n]
    return f"{' '.join(parts)} ({seconds} s)"


def _name(event: Event) -> str:
    return event if isinstance(event, str) else event.name


class Wording:
    """Makes the conflicts of one vehicle. `opening` says how they were proven."""

    def __init__(self, vehicle: Vehicle, opening: str) -> None:
        self._vehicle = vehicle
        self._opening = f"Vehicle {vehicle.id!r} {opening}"

    def conflict(
        self, rule: str, problem: str, event: Event | None = None, amount: int | None = None
    ) -> Conflict:
        visit = event.index if isinstance(event, Visit) else None
        return Conflict(self._vehicle.index, rule, f"{self._opening} {problem}.", visit, amount)

    def window(self, event: Event, windows: Sequence[Window], time: int) -> Conflict:
        nearest = min(windows, key=lambda window: max(window.earliest - time, time - window.latest))
        amount, problem = _outside(nearest, time)
        return self.conflict("time_window", f"{_name(event)} {problem}", event, amount)

    def travel_time(self, event: Event, time: int, lacking_s: int) -> Conflict:
        problem = (
            f"{_name(event)} is fixed at {clock(time)}, but the travel time to it needs "
            f"{duration_in_words(lacking_s)} more"
        )
        return self.conflict("travel_time", problem, event, lacking_s)

    def closed_leg(self, source: Event, target: Event) -> Conflict:
        problem = f"the leg from {_name(source)} to {_name(target)} cannot be travelled"
        return self.conflict("unreachable", problem, target)

    def duration_limit(self, kind: str, over_s: int, event: Event | None = None) -> Conflict:
        """`kind` is `route` or `travel`, and `event` the first at which the limit is passed."""
        limit = duration_in_words(self._vehicle.row[f"max_{kind}_duration_s"])
        problem = f"its {kind} duration is {duration_in_words(over_s)} over its limit of {limit}"
        return self.conflict(f"{kind}_duration_limit", problem + _since(event), event, over_s)

    def distance_limit(self, over_m: int, event: Event | None = None) -> Conflict:
        limit_m = self._vehicle.row["max_distance_m"]
        problem = f"its distance is {over_m} m over its limit of {limit_m} m"
        return self.conflict("distance_limit", problem + _since(event), event, over_m)

    def load_limit(self, limit: Row, name: str, over: int, event: Event) -> Conflict:
        problem = (
            f"its load of {limit['load_type']!r} at {_name(event)} is {over} over its "
            f"{name.replace('max_', 'maximum ').replace('_', ' ')} of {limit[name]}"
        )
        return self.conflict("load_limit", problem, event, over)

    def ride_limit(self, delivery: Visit, limit_s: int, over_s: int) -> Conflict:
        problem = (
            f"the ride of shipment {delivery.shipment.id!r} is {duration_in_words(over_s)} over "
            f"its ride or detour limit of {duration_in_words(limit_s)}"
        )
        return self.conflict("ride_limit", problem, delivery, over_s)

    def precedence(self, first: Visit, second: Visit, offset_s: int, lacking_s: int) -> Conflict:
        problem = (
            f"{second.name} is {duration_in_words(lacking_s)} too early for the precedence rule "
            f"that puts it at least {offset_s} s after {first.name}"
        )
        return self.conflict("precedence", problem, second, lacking_s)

    def break_window(self, number: int, request: BreakRequest, time: int) -> Conflict:
        amount, problem = _outside(request, time)
        return self.conflict("break", f"the start of break {number} {problem}", None, amount)

    def break_room(self, number: int, request: BreakRequest, lacking_s: int) -> Conflict:
        problem = (
            f"break {number} must start from {clock(request.earliest)} to {clock(request.latest)} "
            f"and last {duration_in_words(request.duration_s)}, but the longest pause between the "
            f"fixed times is {duration_in_words(lacking_s)} too short"
        )
        return self.conflict("break", problem, None, lacking_s)

    def break_frequency(self, rule: Row, over_s: int, event: Event | None = None) -> Conflict:
        problem = (
            f"its time without a break of at least {duration_in_words(rule['min_break_s'] or 0)} "
            f"is {duration_in_words(over_s)} over its limit of "
            f"{duration_in_words(rule['max_interval_s'])}"
        )
        return self.conflict("break_frequency", problem + _since(event), event, over_s)

    def active_vehicles(self, most: int, over: int, event: Event | None = None) -> Conflict:
        problem = f"{most + over} vehicles must make visits, {over} over max_active_vehicles"
        return self.conflict("max_active_vehicles", f"{problem} ({most})", event, over)


def _outside(window: Window | BreakRequest, time: int) -> tuple[int, str]:
    amount = max(window.earliest - time, time - window.latest)
    side = "before" if time < window.earliest else "after"
    bounds = f"{clock(window.earliest)} to {clock(window.latest)}"
    return amount, (
        f"is at {clock(time)}, {duration_in_words(amount)} {side} its time window of {bounds}"
    )


def _since(event: Event | None) -> str:
    return "" if event is None else f", which it passes by {_name(event)}"
