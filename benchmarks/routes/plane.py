"""Euclidean travel, rounded as each family of instances prescribes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routeopt_tables.model import Model, TimedRoute
from routeopt_tables.travel import Legs
from routeopt_tables.travel.source import Line
from routeopt_tables.travel.stops import Axis, locate_stops, read_stops, straight_lines


@dataclass(frozen=True)
class PlaneTravel:
    """Place ids are row numbers of `points`. A scaled unit is both a metre and a second."""

    points: NDArray[np.float64]
    scale: int
    truncates: bool
    description = "Euclidean"

    def measure(self, model: Model) -> Legs:
        count, (x, y) = len(self.points), self.points.T
        distance_m = np.zeros((1, count + 1, count + 1))
        for row in range(count):
            exact = self.scale * np.sqrt((x - x[row]) ** 2 + (y - y[row]) ** 2)
            distance_m[0, row, :count] = np.floor(exact) if self.truncates else np.round(exact)
        stops = read_stops(model)
        return Legs(
            distance_m.astype(np.int32),
            distance_m,
            **locate_stops(stops, Axis(map(str, range(count))), lambda stop: stop.place_id),
            vehicle_profile=np.zeros(len(stops.starts), dtype=np.int64),
        )

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        return straight_lines(model, routes)
