"""The least travel between two places, for matrices in which a detour can be the shorter way."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..travel import UNREACHABLE_S, Legs

_CACHED_ROWS = 256


class DirectTravel:
    """Seconds and metres, as the rows of one array, for each vehicle's own profile."""

    def __init__(self, legs: Legs) -> None:
        self.legs = legs

    def from_starts(self, visit: int) -> NDArray[np.float64]:
        legs = self.legs
        return self._direct(legs.vehicle_origin, legs.visit_destination[visit])

    def between(self, first: int, second: int) -> NDArray[np.float64]:
        legs = self.legs
        return self._direct(legs.visit_origin[first], legs.visit_destination[second])

    def to_ends(self, visit: int) -> NDArray[np.float64]:
        legs = self.legs
        return self._direct(legs.visit_origin[visit], legs.vehicle_destination)

    def _direct(self, origins: NDArray[np.int64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
        cells = self.legs.vehicle_profile, origins, ends
        return np.array([self.legs.duration_s[cells], self.legs.distance_m[cells]])


class ShortestTravel(DirectTravel):
    """The same by way of any other visits: a bound that no route can beat."""

    def __init__(self, legs: Legs) -> None:
        super().__init__(legs)
        self._outward = lru_cache(_CACHED_ROWS)(self._search)
        self._starts = self._by_vehicle(legs.vehicle_origin, backward=False)
        self._ends = self._by_vehicle(legs.vehicle_destination, backward=True)

    def from_starts(self, visit: int) -> NDArray[np.float64]:
        return np.array([row[:, visit] for row in self._starts]).T

    def to_ends(self, visit: int) -> NDArray[np.float64]:
        return np.array([row[:, visit] for row in self._ends]).T

    def between(self, first: int, second: int) -> NDArray[np.float64]:
        origin = self.legs.visit_origin[first]
        profiles = self.legs.vehicle_profile
        return np.array([self._outward(p, origin, False)[:, second] for p in profiles]).T

    def _by_vehicle(self, places: NDArray[np.int64], backward: bool) -> list[NDArray[np.float64]]:
        pairs = zip(self.legs.vehicle_profile, places, strict=True)
        return [self._outward(profile, place, backward) for profile, place in pairs]

    def _search(self, profile: int, place: int, backward: bool) -> NDArray[np.float64]:
        """Dijkstra's method from a place to every visit, or from every visit to a place."""
        legs = self.legs
        enter, leave = legs.visit_destination, legs.visit_origin
        planes = [np.asarray(cells)[profile] for cells in (legs.duration_s, legs.distance_m)]
        if backward:
            enter, leave, planes = leave, enter, [plane.T for plane in planes]
        found = np.array([plane[place, enter] for plane in planes], dtype=np.float64)
        for plane, best in zip(planes, found, strict=True):
            is_open = np.ones(len(best), dtype=bool)
            for _ in best:
                nearest = np.where(is_open, best, np.inf).argmin()
                is_open[nearest] = False
                np.minimum(best, best[nearest] + plane[leave[nearest], enter], out=best)
        return np.minimum(found, UNREACHABLE_S)
