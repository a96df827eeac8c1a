"""Travel along great circles at one speed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..errors import InputError
from ..model import Model, TimedRoute
from .arcs import ArcMatrix, unit_vectors
from .legs import Legs, require_room
from .source import Line
from .stops import Axis, locate_stops, read_stops, straight_lines

DEFAULT_METERS_PER_SECOND = 10.0
# Beyond this, filling a matrix would take much of a short timeout, and most of the memory.
MOST_HELD_PLACES = 3000


@dataclass(frozen=True)
class GeodesicTravel:
    """Straight lines on a spherical earth. Durations are rounded to the nearest second."""

    meters_per_second: float = DEFAULT_METERS_PER_SECOND

    def __post_init__(self) -> None:
        if not 1 <= self.meters_per_second < math.inf:
            raise InputError(
                f"the geodesic speed is {self.meters_per_second}; "
                "give a number of metres per second, at least 1"
            )

    @property
    def description(self) -> str:
        return f"geodesic at {self.meters_per_second:g} m/s"

    def measure(self, model: Model) -> Legs:
        legs = lazy_legs(model, self.meters_per_second)
        arcs = cast(ArcMatrix, legs.duration_s)
        if np.count_nonzero(arcs.is_place) > MOST_HELD_PLACES:
            return legs
        duration_s, distance_m = arcs.with_distances()
        return replace(legs, duration_s=duration_s, distance_m=distance_m)

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        return straight_lines(model, routes)


def lazy_legs(model: Model, meters_per_second: float) -> Legs:
    """Straight legs as `ArcMatrix` objects, which compute a cell when it is read."""
    stops = read_stops(model)
    stops.require_points()
    axis = Axis(stop.point for stop in stops)
    require_room(1, len(axis.keys), len(axis.keys))
    vectors = unit_vectors(axis.keys)
    return Legs(
        ArcMatrix(vectors, meters_per_second),
        ArcMatrix(vectors),
        **locate_stops(stops, axis, lambda stop: stop.point),
        vehicle_profile=np.zeros(len(stops.starts), dtype=np.int64),
    )
