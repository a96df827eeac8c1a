"""Ask a server's table service for the legs that a matrix still lacks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..legs import UNREACHABLE_S
from .server import OsrmRefusal, Server
from .terms import UNKNOWN_S, LegMatrix, Waypoint

Indices = NDArray[np.int64]
Task = TypeVar("Task")
Result = TypeVar("Result")
_LEAST_DISTANCE_M = -100  # OSRM's rounding makes some very short legs slightly negative.


def run_in_threads(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> list[Result]:
    """The results, in order. The first failure cancels the tasks that have not started."""
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, tasks))


class MatrixFiller:
    """Fills a matrix in blocks of `side` by `side`, or smaller if the server refuses those."""

    def __init__(self, server: Server, waypoints: Sequence[Waypoint], side: int) -> None:
        self.server = server
        self.waypoints = waypoints
        self.side = side
        self._snap_m = cache(self._probe)

    def fill(self, matrix: LegMatrix, threads: int) -> None:
        blocks = (
            block
            for rows, columns in _gaps(matrix.duration_s == UNKNOWN_S)
            for block in self._blocks(rows, columns)
        )

        def fill_block(block: tuple[Indices, Indices]) -> None:
            rows, columns = block
            matrix.paste(rows, columns, self.ask(rows, columns))

        run_in_threads(fill_block, blocks, threads)
        np.fill_diagonal(matrix.duration_s, 0)
        np.fill_diagonal(matrix.distance_m, 0)

    def _blocks(self, rows: Indices, columns: Indices) -> Iterator[tuple[Indices, Indices]]:
        down, across = (np.array_split(x, -(-len(x) // self.side)) for x in (rows, columns))
        return product(down, across)

    def ask(self, rows: Indices, columns: Indices) -> LegMatrix:
        longer = max(len(rows), len(columns))
        matrix = LegMatrix.filled(len(rows), len(columns), UNREACHABLE_S)
        if longer > self.side:
            parts = list(self._blocks(np.arange(len(rows)), np.arange(len(columns))))
        else:
            try:
                return self._request(rows, columns)
            except OsrmRefusal as refusal:
                if refusal.code == "TooBig" and longer > 1:
                    self.side = min(self.side, (longer + 1) // 2)
                    return self.ask(rows, columns)
                if refusal.code != "NoSegment":
                    raise
                snaps = [np.array([self._snap_m(at) for at in side]) for side in (rows, columns)]
                if np.isfinite(np.concatenate(snaps)).all():
                    raise
            matrix.snap_m[:] = snaps[0]
            own_rows, own_columns = (np.flatnonzero(np.isfinite(snap)) for snap in snaps)
            parts = [(own_rows, own_columns)] if len(own_rows) and len(own_columns) else []
        for own_rows, own_columns in parts:
            matrix.paste(own_rows, own_columns, self.ask(rows[own_rows], columns[own_columns]))
        return matrix

    def _probe(self, at: int) -> float:
        try:
            answer = self.server.ask("nearest", [self.waypoints[at]], {})
            return float(answer["waypoints"][0]["distance"])
        except OsrmRefusal as refusal:
            if refusal.code != "NoSegment":
                raise
            return np.inf
        except (LookupError, TypeError, ValueError):
            raise self.server.bad_answer("a malformed nearest road") from None

    def _request(self, rows: Indices, columns: Indices) -> LegMatrix:
        waypoints = [self.waypoints[at] for at in (*rows, *columns)]
        options = {
            "annotations": "duration,distance",
            "sources": ";".join(map(str, range(len(rows)))),
            "destinations": ";".join(map(str, range(len(rows), len(waypoints)))),
        }
        answer = self.server.ask("table", waypoints, options)
        try:
            return _read(answer, (len(rows), len(columns)))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise self.server.bad_answer("a malformed table") from None


def _read(answer: dict[str, Any], shape: tuple[int, int]) -> LegMatrix:
    """A null cell, which has no route, is read as NaN."""
    duration_s = np.array(answer["durations"], dtype=np.float64)
    distance_m = np.array(answer["distances"], dtype=np.float64)
    snap_m = np.array([float(source["distance"]) for source in answer["sources"]])
    if duration_s.shape != shape or distance_m.shape != shape or snap_m.shape != shape[:1]:
        raise ValueError("wrong shape")
    closed = np.isnan(duration_s)
    is_sane = (duration_s >= 0) & (distance_m >= _LEAST_DISTANCE_M) & np.isfinite(distance_m)
    if not ((is_sane | closed).all() and (snap_m >= 0).all()):
        raise ValueError("impossible values")
    durations = np.fmin(duration_s + 0.5, UNREACHABLE_S).astype(np.int32)
    return LegMatrix(durations, np.where(closed, 0, distance_m.clip(0)), snap_m)


def _gaps(missing: NDArray[np.bool_]) -> Iterator[tuple[Indices, Indices]]:
    """Rectangles that hold exactly the missing cells: origins that lack the same destinations."""
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(missing.any(axis=1)):
        alike.setdefault(np.packbits(missing[row]).tobytes(), []).append(int(row))
    for rows in alike.values():
        yield np.array(rows), np.flatnonzero(missing[rows[0]])
