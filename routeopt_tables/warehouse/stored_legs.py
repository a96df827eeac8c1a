"""The legs of a run as Parquet, for sources that may answer differently another day."""

from dataclasses import fields

import numpy as np
import polars as pl

from ..travel import Legs
from .runs import StoredRun

# The second is written last, and so tells that both are there.
LEG_FILES = ("legs.parquet", "leg_indices.parquet")

_CELLS = ("duration_s", "distance_m")
_INDICES = [field.name for field in fields(Legs) if field.name not in _CELLS]


def write_legs(run: StoredRun, legs: Legs) -> None:
    cells = pl.DataFrame({name: np.ravel(getattr(legs, name)) for name in _CELLS})
    arrays = {name: getattr(legs, name) for name in _INDICES} | {"shape": legs.duration_s.shape}
    indices = pl.DataFrame(
        {name: [list(map(int, values))] for name, values in arrays.items()},
        dict.fromkeys(arrays, pl.List(pl.Int64)),
    )
    for name, frame in zip(LEG_FILES, (cells, indices), strict=True):
        run.storage.write_table(f"{run.folder}/{name}", frame)


def read_legs(run: StoredRun) -> Legs | None:
    if not run.has(LEG_FILES[-1]):
        return None
    cells, indices = (run.storage.read_table(f"{run.folder}/{name}") for name in LEG_FILES)
    arrays = indices.row(0, named=True)
    duration_s, distance_m = (cells[name].to_numpy(writable=True) for name in _CELLS)
    return Legs(
        duration_s.reshape(arrays["shape"]),
        distance_m.reshape(arrays["shape"]),
        **{name: np.array(arrays[name], dtype=np.int64) for name in _INDICES},
    )
