"""Small helpers between frames and arrays."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...model import Model
from ..kernels.data.problem import NEVER

Array = NDArray[Any]


def values(frame: pl.DataFrame, name: str, default: float = 0) -> Array:
    """A column with `default` for its nulls."""
    column = frame[name]
    if column.null_count() == len(column):
        return np.full(len(column), default)
    return (
        (column.cast(pl.Float64) if isinstance(default, float) else column)
        .fill_null(default)
        .to_numpy()
    )


def seconds(frame: pl.DataFrame, name: str, default: int = 0) -> Array:
    return np.clip(values(frame, name, default), -NEVER, NEVER)


def times(model: Model, frame: pl.DataFrame, name: str, default: int) -> Array:
    """Instants as seconds from the start of the horizon."""
    if frame[name].null_count() == frame.height:
        return np.full(frame.height, default)
    offsets = (frame[name].dt.epoch("s") - model.start).fill_null(default).to_numpy()
    return np.clip(offsets, -NEVER, NEVER)


def slices(owners: Array, count: int) -> tuple[Array, Array]:
    """Where the rows of each owner begin and end, given the sorted owner of each row."""
    bounds = np.searchsorted(owners, np.arange(count + 1))
    return bounds[:-1], bounds[1:]


def classify(keys: Iterable[Hashable]) -> tuple[Array, list[Any]]:
    """The class of each key, and the distinct keys in the order of their classes."""
    classes: dict[Hashable, int] = {}
    numbers = [classes.setdefault(key, len(classes)) for key in keys]
    return np.array(numbers, np.int64), list(classes)


def table(dtype: np.dtype, **fields: Any) -> Array:
    """A record array from its columns; the first gives its length."""
    records = np.zeros(len(next(iter(fields.values()))), dtype)
    for name, column in fields.items():
        records[name] = column
    return records
