"""Travel between stops: on direct legs, and as a lower bound for any route.

A way by other stops can be shorter than the direct leg. A matrix may break the triangle inequality,
a visit may have an exit far from its entrance, and even straight lines are rounded leg by leg.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..travel import UNREACHABLE_S, Legs
from ..travel.arcs import ArcMatrix
from .route import slowed
from .terms import Terms

Indices = NDArray[np.int64]
Numbers = NDArray[np.float64]

_CACHED_ROWS = 256
_BLOCK = 64


def shortest_lengths(
    direct: Numbers, onward: Callable[[Indices], Numbers], ceiling: float = np.inf
) -> Numbers:
    """The shortest way from one source to each node, by label correcting in blocks of nodes.

    `direct` holds the arcs from the source, and `onward(nodes)` a row of arcs for each of those
    nodes. Only the lengths below `ceiling` are exact; the others are at least `ceiling`.
    """
    best = np.array(direct, dtype=np.float64)
    is_pending = np.ones(len(best), dtype=bool)
    while (pending := np.flatnonzero(is_pending & (best < ceiling))).size:
        nearest = pending[np.argsort(best[pending], kind="stable")[:_BLOCK]]
        is_pending[nearest] = False
        by_way_of = (best[nearest, None] + onward(nearest)).min(axis=0)
        is_pending |= by_way_of < best
        best = np.minimum(best, by_way_of)
    return best


class DirectTravel:
    """Each method gives two rows, of seconds and of metres, with a column for each vehicle."""

    def __init__(self, terms: Terms, legs: Legs) -> None:
        self.legs = legs
        self.multiples = np.array([vehicle.travel_duration_multiple for vehicle in terms.vehicles])

    def from_starts(self, visit: int) -> Numbers:
        return self._direct(self.legs.vehicle_origin, self.legs.visit_destination[visit])

    def between(self, first: int, second: int) -> Numbers:
        return self._direct(self.legs.visit_origin[first], self.legs.visit_destination[second])

    def to_ends(self, visit: int) -> Numbers:
        return self._direct(self.legs.visit_origin[visit], self.legs.vehicle_destination)

    def _direct(self, origins: Indices, destinations: Indices) -> Numbers:
        cells = self.legs.vehicle_profile, origins, destinations
        seconds = slowed(self.legs.duration_s[cells], self.multiples)
        return np.array([seconds, self.legs.distance_m[cells]])


def least_travel(terms: Terms, legs: Legs) -> DirectTravel:
    """Travel that no route can beat, whatever other visits it makes on the way."""
    has_exits = (legs.visit_origin != legs.visit_destination).any()
    if isinstance(legs.duration_s, ArcMatrix) and not has_exits:
        return _StraightTravel(terms, legs)
    return _ShortestTravel(terms, legs)


class _StraightTravel(DirectTravel):
    """Straight lines between too many places to search, less the most that rounding can save."""

    def __init__(self, terms: Terms, legs: Legs) -> None:
        super().__init__(terms, legs)
        rounding_s = (self.multiples.max(initial=1) + 1) / 2
        if any(vehicle.row["max_travel_duration_s"] is not None for vehicle in terms.vehicles):
            by_visits_s = rounding_s * len(terms.visits)
        else:  # A visit on the way saves time only if it lasts less than its leg's rounding.
            by_visits_s = sum(max(0, rounding_s - visit.duration_s) for visit in terms.visits)
        self._saving_s = 2 * rounding_s + by_visits_s

    def _direct(self, origins: Indices, destinations: Indices) -> Numbers:
        seconds, metres = super()._direct(origins, destinations)
        return np.array([np.maximum(0, seconds - self._saving_s), metres])


class _ShortestTravel(DirectTravel):
    """Shortest paths by way of any visits."""

    def __init__(self, terms: Terms, legs: Legs) -> None:
        super().__init__(terms, legs)
        self._limits_distance = any(v.row["max_distance_m"] is not None for v in terms.vehicles)
        self._speeds = list(zip(legs.vehicle_profile.tolist(), self.multiples, strict=True))
        self._paths = lru_cache(_CACHED_ROWS)(self._search)
        self._starts = self._by_vehicle(legs.vehicle_origin, backward=False)
        self._ends = self._by_vehicle(legs.vehicle_destination, backward=True)

    def from_starts(self, visit: int) -> Numbers:
        return np.array([paths[:, visit] for paths in self._starts]).T

    def to_ends(self, visit: int) -> Numbers:
        return np.array([paths[:, visit] for paths in self._ends]).T

    def between(self, first: int, second: int) -> Numbers:
        origin = self.legs.visit_origin[first]
        ceilings = tuple(super().between(first, second).max(axis=1))
        found = [self._paths(*speed, origin, False, ceilings)[:, second] for speed in self._speeds]
        return np.array(found).T

    def _by_vehicle(self, places: Indices, backward: bool) -> list[Numbers]:
        ceilings = UNREACHABLE_S, np.inf
        return [
            self._paths(*speed, place, backward, ceilings)
            for speed, place in zip(self._speeds, places, strict=True)
        ]

    def _search(
        self, profile: int, multiple: float, place: int, backward: bool, ceilings: tuple[float, ...]
    ) -> Numbers:
        """Seconds and metres from a place to every visit, or from every visit to a place."""
        legs = self.legs
        visit_places = legs.visit_destination if backward else legs.visit_origin

        def cells(places: Indices) -> tuple[int, Indices, Indices]:
            if backward:
                return profile, legs.visit_origin, places[:, None]
            return profile, places[:, None], legs.visit_destination

        def shortest(lengths: Callable[[Indices], NDArray], ceiling: float) -> Numbers:
            [direct] = lengths(np.array([place]))
            return shortest_lengths(direct, lambda visits: lengths(visit_places[visits]), ceiling)

        seconds = shortest(lambda at: slowed(legs.duration_s[cells(at)], multiple), ceilings[0])
        metres = np.zeros(len(seconds))
        if self._limits_distance:
            metres = shortest(lambda at: legs.distance_m[cells(at)], ceilings[1])
        return np.array([np.minimum(seconds, UNREACHABLE_S), metres])
