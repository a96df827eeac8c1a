"""Matrices of great-circle legs, whose cells are computed when they are read."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

EARTH_RADIUS_M = 6_371_008.8
_BLOCK = 256  # Temporaries of this width and height stay in the processor's cache.
_MOST_THREADS = 4


def unit_vectors(points: Sequence[tuple[float, float]]) -> NDArray[np.float64]:
    """The x, y and z of each point, in three rows. A last column of zeros is a route's open end."""
    lat, lng = np.radians(np.array(points, dtype=np.float64).reshape(-1, 2)).T
    vectors = np.stack([np.cos(lat) * np.cos(lng), np.cos(lat) * np.sin(lng), np.sin(lat)])
    return np.pad(vectors, ((0, 0), (0, 1)))


@dataclass(frozen=True, eq=False)
class ArcMatrix:
    """Metres between unit vectors or, given a speed, whole seconds. It holds no cells.

    Index it by a profile, origins and destinations, each a number or an array of numbers.
    `numpy.asarray` computes all of it.
    """

    vectors: NDArray[np.float64]
    meters_per_second: float | None = None

    @property
    def shape(self) -> tuple[int, int, int]:
        return 1, self.vectors.shape[1], self.vectors.shape[1]

    @cached_property
    def is_place(self) -> NDArray[np.bool_]:
        return np.any(self.vectors, axis=0)

    def __getitem__(self, cells: Any) -> Any:
        return self._in_own_unit(self._meters(*cells))

    def _meters(self, profiles: Any, origins: Any, destinations: Any) -> Any:
        # From the chords, which unlike a dot product stay exact for places a metre apart.
        squares = sum(np.square(axis[origins] - axis[destinations]) for axis in self.vectors)
        meters = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
        is_leg = self.is_place[origins] & self.is_place[destinations] & (profiles == 0)
        return np.where(is_leg, meters, 0.0)[()]  # `[()]` gives a single cell as a scalar

    def _in_own_unit(self, meters: Any) -> Any:
        if self.meters_per_second is None:
            return meters
        return (meters / self.meters_per_second + 0.5).astype(np.int32)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        whole = np.empty(self.shape, dtype or self[0, 0, 0].dtype)
        self._fill(whole)
        return whole

    def with_distances(self) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """All cells of this matrix, and their metres. Each arc is computed once for both."""
        whole = np.empty(self.shape, self[0, 0, 0].dtype)
        distances = np.empty(self.shape)
        self._fill(whole, distances)
        return whole, distances

    def _fill(self, whole: NDArray[Any], distances: NDArray[np.float64] | None = None) -> None:
        places = np.arange(self.shape[1])
        blocks = [slice(first, first + _BLOCK) for first in places[::_BLOCK]]

        def fill(number: int) -> None:
            """A row of blocks up to the diagonal, and its mirror image."""
            rows = blocks[number]
            for columns in blocks[: number + 1]:
                meters = self._meters(0, places[rows, None], places[columns])
                _put_mirrored(whole[0], rows, columns, self._in_own_unit(meters))
                if distances is not None:
                    _put_mirrored(distances[0], rows, columns, meters)

        with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as threads:
            list(threads.map(fill, range(len(blocks))))


def _put_mirrored(matrix: NDArray[Any], rows: slice, columns: slice, block: NDArray[Any]) -> None:
    matrix[rows, columns] = block
    matrix[columns, rows] = block.T
