"""Skip reasons: why a vehicle cannot carry a shipment, even as its only work."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Freedom, Guidance
from ..travel import UNREACHABLE_S
from .rides import ride_limit_s
from .shortest_paths import DirectTravel
from .tally import HOUR_S, KILOMETER_M
from .terms import Shipment, Terms, Vehicle, Visit, Window
from .timing import ROUNDING_M

Mask = NDArray[np.bool_]
Numbers = NDArray[np.float64]

IGNORED = "VEHICLE_IGNORED"
NOT_ALLOWED = "VEHICLE_NOT_ALLOWED"
LOCKED = "VEHICLE_ROUTE_IS_FULLY_SEQUENCE_CONSTRAINED"
CAPACITY = "DEMAND_EXCEEDS_VEHICLE_CAPACITY"
DISTANCE = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_DISTANCE_LIMIT"
DURATION = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_DURATION_LIMIT"
TRAVEL_DURATION = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_TRAVEL_DURATION_LIMIT"
WINDOWS = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_TIME_WINDOWS"
# The API has no code for these.
UNREACHABLE = "UNREACHABLE"
RIDE_LIMIT = "RIDE_LIMIT_TOO_SHORT"


class SkipReason(NamedTuple):
    code: str
    load_type: str | None = None


class FleetLimits:
    """The vehicles' limits as arrays, to test one shipment against all vehicles at once."""

    def __init__(self, terms: Terms, guidance: Guidance, direct: DirectTravel | None) -> None:
        self.terms = terms
        self.direct = direct
        self.size = len(terms.vehicles)
        self.opens = self._each(lambda v: terms.span(v.start_windows).earliest)
        self.closes = self._each(lambda v: terms.span(v.end_windows).latest)
        if guidance.not_before is not None:
            free = np.ones(self.size, dtype=bool)
            for pin in guidance.pinned:
                free[pin.route.vehicle] = pin.freedom[0] != Freedom.NONE
            self.opens[free] = np.maximum(self.opens[free], guidance.not_before)
        self.leaves_by = self._each(lambda v: terms.span(v.start_windows).latest)
        self.ends_from = self._each(lambda v: terms.span(v.end_windows).earliest)
        self.max_distance_m = self._each(lambda v: v.row["max_distance_m"])
        self.max_travel_s = self._each(lambda v: v.row["max_travel_duration_s"])
        self.max_route_s = self._each(lambda v: v.row["max_route_duration_s"])
        self.is_ignored = self._each(lambda v: bool(v.row["ignore"])).astype(bool)
        self.is_locked = np.zeros(self.size, dtype=bool)
        for pin in guidance.pinned:
            self.is_locked[pin.route.vehicle] = pin.freedom[-1] < Freedom.SEQUENCE
        self._capacity = cache(
            lambda name: self._each(lambda v: v.load_limits.get(name, {}).get("max_load"))
        )
        self._rate = cache(lambda name: self._each(lambda v: v.row[name] or 0))
        self._extra_s = cache(lambda name: self._each(lambda v: v.extra_visit_s[name]))

    def _each(self, value: Callable[[Vehicle], float | None]) -> Numbers:
        values = (value(vehicle) for vehicle in self.terms.vehicles)
        return np.array([np.inf if v is None else v for v in values], dtype=np.float64)

    def skip_reasons(
        self, shipment: Shipment, travel: DirectTravel | None
    ) -> dict[SkipReason, Mask]:
        """For each reason, the vehicles that it applies to.

        No limit counts against a vehicle that can serve one of the shipment's alternatives.
        """
        stopped = np.ones(self.size, dtype=bool)
        met: dict[SkipReason, Mask] = {}
        for visits in _alternatives(shipment):
            stopped_here = np.zeros(self.size, dtype=bool)
            found = list(self._overloads(visits))
            if travel is not None and visits:
                found += self._overruns(shipment, visits, travel)
            for reason, mask in found:
                met[reason] = met.get(reason, False) | mask
                stopped_here |= mask
            stopped &= stopped_here
        barred = np.full(self.size, bool(shipment.allowed_vehicles))
        barred[list(shipment.allowed_vehicles or ())] = False
        masks = {
            SkipReason(IGNORED): self.is_ignored,
            SkipReason(NOT_ALLOWED): barred,
            SkipReason(LOCKED): self.is_locked,
            **{reason: mask & stopped for reason, mask in met.items()},
        }
        return {reason: mask for reason, mask in masks.items() if mask.any()}

    def cost_alone(self, shipment: Shipment, travel: DirectTravel) -> Numbers:
        """What each vehicle charges for a route with this shipment alone, waits aside."""
        costs = []
        for visits in _alternatives(shipment):
            travel_s, distance_m, stays = self._route_alone(visits, travel)
            hours = travel_s.sum(axis=0) / HOUR_S
            costs.append(
                sum(visit.cost for visit in visits)
                + self._rate("cost_per_kilometer") * distance_m.sum(axis=0) / KILOMETER_M
                + self._rate("cost_per_traveled_hour") * hours
                + self._rate("cost_per_hour") * (hours + sum(stays) / HOUR_S)
            )
        cheapest = self._rate("fixed_cost") + np.min(costs, axis=0)
        cheapest[list(shipment.vehicle_costs)] += list(shipment.vehicle_costs.values())
        return cheapest

    def _route_alone(
        self, visits: Sequence[Visit], travel: DirectTravel
    ) -> tuple[Numbers, Numbers, list[Numbers | int]]:
        """For each vehicle, the seconds and metres of each leg, and the stay at each visit."""
        legs = np.array(
            [
                travel.from_starts(visits[0].index),
                *(travel.between(a.index, b.index) for a, b in pairwise(visits)),
                travel.to_ends(visits[-1].index),
            ]
        )
        stays = [sum(map(self._extra_s, visit.types), visit.duration_s) for visit in visits]
        return legs[:, 0], legs[:, 1], stays

    def _overloads(self, visits: Sequence[Visit]) -> Iterator[tuple[SkipReason, Mask]]:
        for visit in visits:
            for load_type, amount in visit.demands.items():
                yield SkipReason(CAPACITY, load_type), amount > self._capacity(load_type)

    def _overruns(
        self, shipment: Shipment, visits: Sequence[Visit], travel: DirectTravel
    ) -> Iterator[tuple[SkipReason, Mask]]:
        travel_s, distance_m, stays = self._route_alone(visits, travel)
        is_open = (travel_s != UNREACHABLE_S).all(axis=0)
        on_time, least_s = self._quickest_route(visits, travel_s, stays)
        yield SkipReason(UNREACHABLE), ~is_open
        yield SkipReason(WINDOWS), is_open & ~on_time
        yield SkipReason(DURATION), is_open & (least_s > self.max_route_s)
        yield SkipReason(TRAVEL_DURATION), is_open & (travel_s.sum(axis=0) > self.max_travel_s)
        yield (
            SkipReason(DISTANCE),
            is_open & (distance_m.sum(axis=0) > self.max_distance_m + ROUNDING_M),
        )
        limits = shipment.max_ride_s, shipment.max_detour_s, shipment.max_detour_ratio
        if self.direct and len(visits) == 2 and limits != (None, None, None):
            pickup, delivery = visits
            direct_s = self.direct.between(pickup.index, delivery.index)[0]
            limit_s = [ride_limit_s(shipment, seconds) for seconds in direct_s.astype(int).tolist()]
            ride_s = np.maximum(stays[0] + travel_s[1], _gap_s(pickup.windows, delivery.windows))
            yield SkipReason(RIDE_LIMIT), is_open & (ride_s > limit_s)

    def _quickest_route(
        self, visits: Sequence[Visit], travel_s: Numbers, stays: Sequence[Numbers | int]
    ) -> tuple[Mask, Numbers]:
        """Whether each vehicle can meet the windows, and the least time that its route takes."""
        stops = list(zip(visits, stays, travel_s[1:], strict=True))
        first_return = self.opens + travel_s[0]
        for visit, stay, onward in stops:
            first_return = _earliest_start(visit.windows, first_return) + stay + onward
        last_arrival = self.closes
        for visit, stay, onward in reversed(stops):
            last_arrival = _latest_start(visit.windows, last_arrival - onward - stay)
        last_start = np.minimum(last_arrival - travel_s[0], self.leaves_by)
        on_time = first_return <= self.closes
        busy_s = travel_s.sum(axis=0) + sum(stays)
        forced_s = np.where(on_time, np.maximum(first_return, self.ends_from), 0) - last_start
        return on_time, np.where(on_time, np.maximum(busy_s, forced_s), busy_s)


def _alternatives(shipment: Shipment) -> Iterator[tuple[Visit, ...]]:
    """Each choice of one pickup and one delivery, or of the one end that the shipment has."""
    return product(*filter(None, (shipment.pickups, shipment.deliveries)))


def _earliest_start(windows: Sequence[Window], time: Numbers) -> Numbers:
    starts = [np.where(time <= w.latest, np.maximum(time, w.earliest), np.inf) for w in windows]
    return np.min(starts, axis=0) if windows else time


def _latest_start(windows: Sequence[Window], time: Numbers) -> Numbers:
    starts = [np.where(time >= w.earliest, np.minimum(time, w.latest), -np.inf) for w in windows]
    return np.max(starts, axis=0) if windows else time


def _gap_s(first: Sequence[Window], second: Sequence[Window]) -> int:
    if not (first and second):
        return 0
    return min(w.earliest for w in second) - max(w.latest for w in first)
