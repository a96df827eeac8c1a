"""Travel along great circles at one speed."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..model import Model, TimedRoute
from .legs import Legs, require_room
from .source import Line
from .stops import Axis, Point, locate_stops, read_stops, straight_lines

DEFAULT_METERS_PER_SECOND = 10.0
EARTH_RADIUS_M = 6_371_008.8
_BLOCK = 256  # Temporaries of this width and height stay in the processor's cache.
_MOST_THREADS = 4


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
        stops = read_stops(model)
        stops.require_points()
        axis = Axis(stop.point for stop in stops)
        count = len(axis.keys)
        require_room(1, count, count)
        distance_m = np.zeros((1, count + 1, count + 1))
        duration_s = np.zeros(distance_m.shape, dtype=np.int32)
        vectors = _unit_vectors(axis.keys)
        blocks = [slice(first, min(count, first + _BLOCK)) for first in range(0, count, _BLOCK)]

        def fill(number: int) -> None:
            """A row of blocks up to the diagonal, and its mirror image."""
            rows = blocks[number]
            for columns in blocks[: number + 1]:
                metres = _arcs_m(vectors[:, rows], vectors[:, columns])
                seconds = (metres / self.meters_per_second + 0.5).astype(np.int32)
                for matrix, block in ((distance_m[0], metres), (duration_s[0], seconds)):
                    matrix[rows, columns], matrix[columns, rows] = block, block.T

        with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as threads:
            list(threads.map(fill, range(len(blocks))))
        return Legs(
            duration_s,
            distance_m,
            **locate_stops(stops, axis, lambda stop: stop.point),
            vehicle_profile=np.zeros(len(stops.starts), dtype=np.int64),
        )

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        return straight_lines(model, routes)


def _unit_vectors(points: Sequence[Point]) -> NDArray[np.float64]:
    lat, lng = np.radians(np.array(points, dtype=np.float64).reshape(-1, 2)).T
    return np.stack([np.cos(lat) * np.cos(lng), np.cos(lat) * np.sin(lng), np.sin(lat)])


def _arcs_m(origins: NDArray[np.float64], destinations: NDArray[np.float64]) -> NDArray[np.float64]:
    """From the chords, which unlike a dot product stay exact for places a metre apart."""
    squares = np.zeros((origins.shape[1], destinations.shape[1]))
    for a, b in zip(origins, destinations, strict=True):
        gaps = a[:, None] - b
        squares += np.square(gaps, out=gaps)
    return 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
