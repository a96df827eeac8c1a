"""Turn rows of plain values into frames of the declared types."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from ..schema import Table
from ..schema.declarations import INSTANT, Kind

_RUN_COLUMNS = ("service_date", "region", "run_id")


def to_frame(table: Table, rows: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
    """Instants are given as seconds since 1970, and lists of structs as lists of tuples."""
    return pl.DataFrame(
        [
            _series(column.kind, [row.get(column.name) for row in rows]).alias(column.name)
            for column in table.own_columns
            if column.name not in _RUN_COLUMNS
        ]
    )


def _series(kind: Kind, values: list[Any]) -> pl.Series:
    if kind == INSTANT:
        microseconds = [None if time is None else int(time) * 1_000_000 for time in values]
        return pl.Series(microseconds, dtype=pl.Int64).cast(kind.dtype)
    if isinstance(kind.dtype, pl.List) and isinstance(kind.dtype.inner, pl.Struct):
        return _struct_lists(kind.dtype.inner, values)
    return pl.Series(values, dtype=kind.dtype)


def _struct_lists(struct: pl.Struct, lists: list[Any]) -> pl.Series:
    """Slice one flat column into lists: many times faster than converting list by list."""
    flat = [item for items in lists for item in items or ()]
    fields = [
        pl.Series(field.name, [item[at] for item in flat], dtype=field.dtype)
        for at, field in enumerate(struct.fields)
    ]
    lengths = pl.Series([len(items or ()) for items in lists], dtype=pl.Int64)
    if not flat:
        return pl.Series([[]], dtype=pl.List(struct)).new_from_index(0, len(lists))
    whole = pl.lit(pl.DataFrame(fields).to_struct().implode()).first()
    offsets = lengths.cum_sum() - lengths
    return pl.select(whole.list.slice(pl.lit(offsets), pl.lit(lengths))).to_series()
