"""Matrices of great-circle legs that work out their cells when they are read."""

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
    """The x, y and z of each point, in three rows. A last column of zeros stands for nowhere."""
    lat, lng = np.radians(np.array(points, dtype=np.float64).reshape(-1, 2)).T
    vectors = np.stack([np.cos(lat) * np.cos(lng), np.cos(lat) * np.sin(lng), np.sin(lat)])
    return np.pad(vectors, ((0, 0), (0, 1)))


@dataclass(frozen=True, eq=False)
class ArcMatrix:
    """Metres between unit vectors or, given a speed, whole seconds. It holds no cells.

    Index it by a profile, origins and destinations, each a number or an array of numbers.
    `numpy.asarray` works out all of it.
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
        profiles, origins, destinations = cells
        # From the chords, which unlike a dot product stay exact for places a metre apart.
        squares = sum(np.square(axis[origins] - axis[destinations]) for axis in self.vectors)
        meters = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
        meters = meters * (self.is_place[origins] & self.is_place[destinations] & (profiles == 0))
        if self.meters_per_second is None:
            return meters
        return (meters / self.meters_per_second + 0.5).astype(np.int32)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        whole = np.empty(self.shape, dtype or self[0, 0, 0].dtype)
        places = np.arange(self.shape[1])
        blocks = [slice(first, first + _BLOCK) for first in places[::_BLOCK]]

        def fill(number: int) -> None:
            """A row of blocks up to the diagonal, and its mirror image."""
            rows = blocks[number]
            for columns in blocks[: number + 1]:
                block = self[0, places[rows, None], places[columns]]
                whole[0, rows, columns], whole[0, columns, rows] = block, block.T

        with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as threads:
            list(threads.map(fill, range(len(blocks))))
        return whole
