"""Pick a small sample of a long shipments table that breaks a rule if any of its rows does."""

from collections.abc import Iterator
from itertools import combinations

import polars as pl

from ...schema.declarations import FLAG, INSTANT, SECONDS, TEXTS, Column
from ...schema.shipments import SHIPMENTS
from ..cells.number_columns import NUMERIC_KINDS
from ..columns.headers import PARTITION_COLUMNS

_POSITION = "__position__"
_PATTERN = "__pattern__"


def extreme_shipments(frame: pl.DataFrame) -> pl.DataFrame:
    """The rows that need validating in place of the whole table.

    Each rule of a shipment tests which cells are set, bounds a value, or orders two values. So
    among rows that set the same cells, it is enough to validate those in which a value or a
    difference is least or greatest. To these are added one row for each distinct list, and the rows
    that repeat an id.
    """
    declared = [column for name in frame.columns if (column := SHIPMENTS.column(name))]
    numbered = frame.with_row_index(_POSITION)
    found = _extremes(numbered, declared)
    for name in (column.name for column in declared if column.kind == TEXTS):
        listed = numbered.select(_POSITION, *PARTITION_COLUMNS, name).drop_nulls(name)
        found.append(listed.unique([*PARTITION_COLUMNS, name])[_POSITION])
    keys = frame.select(*PARTITION_COLUMNS, "shipment_id").hash_rows()
    if keys.n_unique() < len(keys):
        found.append(keys.is_duplicated().arg_true())
    return frame[pl.concat(found).drop_nulls().unique().sort()]


def _extremes(numbered: pl.DataFrame, declared: list[Column]) -> list[pl.Series]:
    """Among rows that set the same cells: the first, and each measure's least and greatest."""
    position = pl.col(_POSITION)
    picks = [position.first()]
    for measure in _measures(declared):
        picks += [position.min_by(measure), position.max_by(measure)]
    groups = numbered.group_by(_pattern(declared).alias(_PATTERN))
    picked = groups.agg(pick.alias(str(number)) for number, pick in enumerate(picks))
    return picked.drop(_PATTERN).get_columns()


def _measures(declared: list[Column]) -> Iterator[pl.Expr]:
    """Each number and time, and the difference of any two times or any two lengths of time."""
    yield from (pl.col(c.name) for c in declared if c.kind in (*NUMERIC_KINDS, INSTANT))
    for kind in (INSTANT, SECONDS):
        alike = [pl.col(c.name).to_physical() for c in declared if c.kind == kind]
        yield from (first - second for first, second in combinations(alike, 2))


def _pattern(declared: list[Column]) -> pl.Expr:
    """One number whose bits tell which cells of a row are empty, zero or true."""
    bits = [pl.col(c.name).is_null() for c in declared]
    bits += [pl.col(c.name).eq_missing(0) for c in declared if c.kind in NUMERIC_KINDS]
    bits += [pl.col(c.name).fill_null(False) for c in declared if c.kind == FLAG]
    return pl.sum_horizontal(bit.cast(pl.UInt64) * 2 ** (at % 63) for at, bit in enumerate(bits))
