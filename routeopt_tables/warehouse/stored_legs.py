"""The legs of a run as Parquet, for sources that may answer differently another day."""

from dataclasses import fields

import numpy as np
import polars as pl

from ..travel import GeodesicTravel, Legs, MatrixTravel, TravelSource
from .runs import StoredRun

# The second is written last, so if it exists, both do.
LEG_FILES = ("legs.parquet", "leg_indices.parquet")

_CELLS = ("duration_s", "distance_m")
_INDICES = [field.name for field in fields(Legs) if field.name not in _CELLS]


def has_legs(run: StoredRun) -> bool:
    return run.has(LEG_FILES[-1])


def store_legs(run: StoredRun, travel: TravelSource | None, legs: Legs) -> None:
    """Store the legs, unless they are stored already or follow from the inputs and settings."""
    if isinstance(travel, GeodesicTravel | MatrixTravel) or has_legs(run):
        return
    cells = pl.DataFrame({name: np.ravel(getattr(legs, name)) for name in _CELLS})
    arrays = {name: getattr(legs, name) for name in _INDICES} | {"shape": legs.duration_s.shape}
    indices = pl.DataFrame(
        {name: [list(map(int, values))] for name, values in arrays.items()},
        dict.fromkeys(arrays, pl.List(pl.Int64)),
    )
    for name, frame in zip(LEG_FILES, (cells, indices), strict=True):
        run.storage.write_table(f"{run.folder}/{name}", frame)


def read_legs(run: StoredRun) -> Legs | None:
    if not has_legs(run):
        return None
    cells, indices = (run.storage.read_table(f"{run.folder}/{name}") for name in LEG_FILES)
    arrays = indices.row(0, named=True)
    duration_s, distance_m = (cells[name].to_numpy(writable=True) for name in _CELLS)
    return Legs(
        duration_s.reshape(arrays["shape"]),
        distance_m.reshape(arrays["shape"]),
        **{name: np.array(arrays[name], dtype=np.int64) for name in _INDICES},
    )
