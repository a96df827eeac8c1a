"""A cache of the legs that earlier runs measured, as one immutable Parquet file for each run.

A file has a row for each place, which holds the legs to all places of the file, in row order. Files
are published by renaming, so runs need no lock. If a file cannot be read, its legs are requested
from the server again.
"""

import contextlib
import hashlib
import logging
import uuid
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from .terms import UNKNOWN_S, LegMatrix

MAX_BYTES = 10 * 2**30
_FORMAT = "legs-1"
_UNREADABLE = (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException, IndexError)

logger = logging.getLogger(__name__)


class LegCache:
    """The legs of one profile on one version of one map."""

    def __init__(self, root: Path, map_identity: str, profile: str) -> None:
        self.root = root / _FORMAT
        digest = hashlib.sha256(map_identity.encode()).hexdigest()[:24]
        self.folder = self.root / f"{digest}-{profile}"
        self._superseded: list[Path] = []

    def read(self, keys: Sequence[str]) -> LegMatrix:
        matrix = LegMatrix.filled(len(keys), len(keys), UNKNOWN_S)
        positions = {key: at for at, key in enumerate(keys)}
        for path, _ in _newest_first(self.folder, "*.parquet"):
            if matrix.duration_s.min(initial=0) != UNKNOWN_S:
                break
            with contextlib.suppress(*_UNREADABLE):
                self._take_from(path, positions, matrix)
        return matrix

    def _take_from(self, path: Path, positions: dict[str, int], matrix: LegMatrix) -> None:
        places = pl.read_parquet(path, columns=["place"], glob=False)["place"].to_list()
        theirs = np.flatnonzero([place in positions for place in places])
        ours = np.array([positions[places[at]] for at in theirs], dtype=np.int64)
        if len(theirs) == len(places):
            self._superseded.append(path)
        if (matrix.duration_s[np.ix_(ours, ours)] == UNKNOWN_S).any():
            rows = pl.read_parquet(path, glob=False)[theirs]
            legs = (rows[name].to_numpy()[:, theirs] for name in ("duration_s", "distance_m"))
            durations, distances = legs
            matrix.paste(ours, ours, LegMatrix(durations, distances, rows["snap_m"].to_numpy()))
            with contextlib.suppress(OSError):
                path.touch()

    def write(self, keys: Sequence[str], matrix: LegMatrix) -> None:
        """Store a complete matrix, and remove the files whose places it all covers."""
        frame = pl.DataFrame({"place": keys, **vars(matrix)})
        partial = self.folder / f"{uuid.uuid4().hex}.partial"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            frame.write_parquet(partial, statistics=False, row_group_size=256)
            partial.replace(partial.with_suffix(".parquet"))
            for path in self._superseded:
                path.unlink(missing_ok=True)
            self._trim()
        except (OSError, pl.exceptions.PolarsError) as error:
            logger.warning("Road legs were not cached in %s: %s", self.root, error)
            with contextlib.suppress(OSError):
                partial.unlink()

    def clear(self) -> None:
        for path in self.folder.glob("*.parquet"):
            with contextlib.suppress(OSError):
                path.unlink()

    def _trim(self) -> None:
        kept_bytes = 0
        for path, size in _newest_first(self.root, "*/*.par*"):
            if kept_bytes > MAX_BYTES:
                path.unlink(missing_ok=True)
            kept_bytes += size


def _newest_first(folder: Path, pattern: str) -> list[tuple[Path, int]]:
    """Paths and sizes. Another run may remove a file at any moment."""
    found = []
    for path in folder.glob(pattern):
        with contextlib.suppress(OSError):
            status = path.stat()
            found.append((status.st_mtime_ns, path, status.st_size))
    return [(path, size) for _, path, size in sorted(found, reverse=True)]
