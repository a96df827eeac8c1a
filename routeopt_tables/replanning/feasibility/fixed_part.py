"""Proofs from the fixed parts alone: the rules that they break however the routes continue.

Nothing is assumed of what follows a fixed part. Later visits can shorten a leg, bring a required
type or lower the end load, so those rules are checked only where the route is closed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ...evaluation.loads import loads_along
from ...evaluation.rides import check_types, check_unloading, ride_limit_s
from ...evaluation.route import EvaluatedRoute
from ...evaluation.tally import Tally
from ...evaluation.terms import Visit, Window
from ...evaluation.timing import ROUNDING_M
from ...model import TimedRoute
from ...travel import UNREACHABLE_S, Legs
from ...validation import Conflict
from .obligations import FixedPart, Obligations
from .wording import END, START, Event, Wording


def fixed_part_conflicts(obligations: Obligations, legs: Legs) -> list[Conflict]:
    """Each conflict is a proof, provided that no leg can be driven faster than in `legs`."""
    checks = [_PartCheck(obligations, part, legs) for part in obligations.parts]
    return [
        *(conflict for check in checks for conflict in check.conflicts()),
        *_precedence_conflicts(obligations, checks),
        *_fleet_conflicts(obligations, checks),
    ]


class _PartCheck:
    """The lists have an item for each event: the start, the visits, and a closed route's end."""

    def __init__(self, obligations: Obligations, part: FixedPart, legs: Legs) -> None:
        self.obligations = obligations
        self.part = part
        self.words = Wording(part.vehicle, "cannot keep the fixed part of its route:")
        vehicle = part.vehicle
        self.route = self._untimed(part.visits, legs)
        self.events: list[Event] = [START, *part.visits]
        if part.is_closed:
            self.events.append(END)
        count = len(self.events)
        windows = [vehicle.start_windows, *(v.windows for v in part.visits), vehicle.end_windows]
        self.windows = [obligations.windows(own) for own in windows[:count]]
        self.stay_s = [0, *map(vehicle.stay_s, part.visits), 0][:count]
        # Of the leg that leads to the event.
        self.travel_s = [0, *self.route.legs.duration_s][:count]
        self.distance_m = [0, *self.route.legs.distance_m][:count]
        self.delay_s = [0, *obligations.transitions.delays_along(vehicle, part.visits)][:count]
        self.earliest = self._earliest_times()
        # From the route's start to the event's start, with no waiting.
        steps = zip([0, *self.stay_s], self.travel_s, self.delay_s, strict=False)
        self.busy_s = list(accumulate(map(sum, steps)))

    def _untimed(self, visits: Sequence[Visit], legs: Legs) -> EvaluatedRoute:
        indices = [visit.index for visit in visits]
        timed = TimedRoute(self.part.vehicle.index, 0, 0, indices, [0] * len(indices))
        return EvaluatedRoute(self.obligations.terms, timed, legs, None)

    @property
    def has_closed_leg(self) -> bool:
        return UNREACHABLE_S in self.travel_s

    def conflicts(self) -> Iterator[Conflict]:
        if self.has_closed_leg:
            at = self.travel_s.index(UNREACHABLE_S)
            yield self.words.closed_leg(self.events[at - 1], self.events[at])
        else:
            yield from self._times()
            yield from self._totals()
            yield from self._ride_limits()
            yield from self._break_requests()
            yield from self._break_frequencies()
        yield from self._loads()
        yield from self._order_and_types()

    def _arrival(self, at: int, previous_time: int) -> int:
        return previous_time + self.stay_s[at - 1] + self.travel_s[at] + self.delay_s[at]

    def _earliest_times(self) -> list[int]:
        """Each event's fixed time, or else the earliest that travel and its windows allow."""
        now = self.obligations.guidance.not_before
        times: list[int] = []
        for at, (event, windows) in enumerate(zip(self.events, self.windows, strict=True)):
            time = self.part.times[at]
            if time is None:
                time = self._arrival(at, times[-1]) if times else windows[0].earliest
                if now is not None and event != END:
                    time = max(time, now)
                time = _after_waiting(windows, time)
            times.append(time)
        return times

    def _times(self) -> Iterator[Conflict]:
        for at, (event, time) in enumerate(zip(self.events, self.earliest, strict=True)):
            if not any(w.earliest <= time <= w.latest for w in self.windows[at]):
                yield self.words.window(event, self.windows[at], time)
            if at and (lacking_s := self._arrival(at, self.earliest[at - 1]) - time) > 0:
                yield self.words.travel_time(event, time, lacking_s)

    def latest(self, at: int) -> int:
        fixed = self.part.times[at]
        return self.windows[at][-1].latest if fixed is None else fixed

    def _least_s(self, first: int, second: int) -> int:
        """A lower bound on the time from one event's start to a later one's."""
        busy_s = self.busy_s[second] - self.busy_s[first]
        return max(busy_s, self.earliest[second] - self.latest(first))

    def _totals(self) -> Iterator[Conflict]:
        row = self.part.vehicle.row
        durations = {
            "route": [self._least_s(0, at) + stay_s for at, stay_s in enumerate(self.stay_s)],
            "travel": list(accumulate(self.travel_s)),
        }
        for kind, totals in durations.items():
            limit_s = row[f"max_{kind}_duration_s"]
            if limit_s is not None and max(totals) > limit_s:
                event = self._first_above(totals, limit_s)
                yield self.words.duration_limit(kind, max(totals) - limit_s, event)
        metres = list(accumulate(self.distance_m))
        limit_m = row["max_distance_m"]
        if limit_m is not None and metres[-1] > limit_m + ROUNDING_M:
            event = self._first_above(metres, limit_m)
            yield self.words.distance_limit(math.ceil(metres[-1] - limit_m), event)

    def _first_above(self, totals: Sequence[float], limit: float) -> Event:
        return next(e for e, total in zip(self.events, totals, strict=True) if total > limit)

    def _ride_limits(self) -> Iterator[Conflict]:
        visits = self.part.visits
        route = self.route
        if route.all_legs is not self.obligations.legs:
            route = self._untimed(visits, self.obligations.legs)
        for ride in route.rides.values():
            if 0 <= ride.boards < ride.alights < len(visits):
                limit_s = ride_limit_s(ride.shipment, route.direct_s[ride.alights])
                over_s = self._least_s(ride.boards + 1, ride.alights + 1) - limit_s
                if over_s > 0:
                    yield self.words.ride_limit(visits[ride.alights], int(limit_s), int(over_s))

    def _pauses(self) -> Iterator[tuple[int, int, int, int]]:
        """For each leg with fixed times: its event, the bounds for a break, and its spare time."""
        for at in range(1, len(self.events)):
            if self.part.times[at] is not None:
                leaves = self.earliest[at - 1] + self.stay_s[at - 1]
                due = self.earliest[at] - self.delay_s[at]
                yield at, leaves, due, due - leaves - self.travel_s[at]

    def _break_requests(self) -> Iterator[Conflict]:
        if not self.part.breaks or self.part.times[0] is None:
            return
        pauses = list(self._pauses())
        fixed_until = self.earliest[len(pauses)] + self.stay_s[len(pauses)]
        for number, request in enumerate(self.part.breaks):
            if request.latest >= fixed_until:
                continue
            before_start_s = self.earliest[0] - request.earliest
            on_legs_s = [
                min(spare_s, due - max(leaves, request.earliest))
                for _, leaves, due, spare_s in pauses
                if leaves <= request.latest
            ]
            room_s = max(0, before_start_s, *on_legs_s)
            if room_s < request.duration_s:
                yield self.words.break_room(number, request, request.duration_s - room_s)

    def _break_frequencies(self) -> Iterator[Conflict]:
        """Every pause that is long enough is taken to be a break from its start to its end."""
        for rule in self.part.vehicle.break_frequencies:
            last_break_end = self.earliest[0]
            for at, _, due, spare_s in self._pauses():
                if self.part.breaks and spare_s >= (rule["min_break_s"] or 0):
                    last_break_end = due
                over_s = self.earliest[at] + self.stay_s[at] - last_break_end
                over_s -= rule["max_interval_s"]
                if over_s > 0:
                    yield self.words.break_frequency(rule, over_s, self.events[at])
                    break

    def _loads(self) -> Iterator[Conflict]:
        for load_type, limit in self.part.vehicle.load_limits.items():
            binding = limit
            if not self.part.is_closed:
                binding = limit | {"min_end_load": None, "max_end_load": None}
            loads = loads_along(self.route, load_type, binding)
            peak = max(loads)
            for name, load, event in (
                ("max_load", peak, self.events[loads.index(peak)]),
                ("max_start_load", loads[0], START),
                ("max_end_load", loads[-1], END),
            ):
                if binding[name] is not None and load > binding[name]:
                    yield self.words.load_limit(limit, name, load - binding[name], event)

    def _order_and_types(self) -> Iterator[Conflict]:
        """The evaluator's own checks, with the goods on board delivered after the fixed part."""
        part = self.part
        route = self.route
        if part.on_board:
            deliveries = [shipment.deliveries[0] for shipment in part.on_board]
            route = self._untimed([*part.visits, *deliveries], self.obligations.legs)
        route.tally = Tally()
        check_unloading(route)
        check_types(route)
        on_board = {shipment.id for shipment in part.on_board}
        last_visits = {visit.shipment.id: visit for visit in part.visits}
        for violation in route.tally.violations:
            shipment_id = violation.shipment_id or ""
            if violation.rule == "unloading_policy" and shipment_id in on_board:
                continue
            if violation.rule == "type_requirement" and not part.is_closed:
                continue
            yield self.words.conflict(violation.rule, violation.message, last_visits[shipment_id])


def _after_waiting(windows: Sequence[Window], time: int) -> int:
    """The first moment from `time` that lies in a window, or `time` if all have closed."""
    return next((max(time, w.earliest) for w in windows if time <= w.latest), time)


def _precedence_conflicts(
    obligations: Obligations, checks: Sequence[_PartCheck]
) -> Iterator[Conflict]:
    events = {
        (visit.shipment.index, not visit.is_pickup): (check, at, visit)
        for check in checks
        if not check.has_closed_leg
        for at, visit in enumerate(check.part.visits, 1)
    }
    for rule in obligations.terms.precedence_rules:
        keys = [
            (rule[f"{side}_shipment_index"], bool(rule[f"{side}_is_delivery"]))
            for side in ("first", "second")
        ]
        if all(key in events for key in keys):
            (first_check, first_at, first), (check, at, second) = (events[key] for key in keys)
            offset_s = rule["offset_s"] or 0
            lacking_s = first_check.earliest[first_at] + offset_s - check.latest(at)
            if lacking_s > 0:
                yield check.words.precedence(first, second, offset_s, lacking_s)


def _fleet_conflicts(obligations: Obligations, checks: Sequence[_PartCheck]) -> Iterator[Conflict]:
    most = obligations.model.global_rules["max_active_vehicles"]
    active = [check for check in checks if check.part.visits]
    if most is not None and len(active) > most:
        check = active[most]
        yield check.words.active_vehicles(most, len(active) - most, check.part.visits[0])
