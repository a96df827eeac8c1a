"""The model in the one form that validation, travel, the search and the evaluator read."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from .indices import add_indices
from .unfold import unfold

DAY_S = 86_400
YEAR_S = 365 * DAY_S
_TIMED_TABLES = ("visit_windows", "vehicle_windows", "break_requests")


class Cell(NamedTuple):
    """Where the user wrote a value. `row` counts from 0."""

    table: str
    row: int
    column: str


@dataclass(frozen=True)
class Model:
    """Every model table, with all of its own columns and no shorthand: `model["vehicles"]`.

    Each id comes with its index, which is a row number in `shipments`, `vehicles` or
    `visit_requests` (`visit_index`). Visit requests are ordered by shipment, pickups first, and
    have `is_pickup` and `alternative`. The rows of one shipment, visit or vehicle are adjacent
    and keep the user's order. Labels are never null.

    `start` and `end` bound the plan, in seconds since 1970. A model may be invalid until
    validation has passed it.
    """

    tables: Mapping[str, pl.DataFrame]
    start: int
    end: int

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.tables[name]

    @cached_property
    def global_rules(self) -> dict[str, Any]:
        return _only_row(self["global_rules"])

    @cached_property
    def request_options(self) -> dict[str, Any]:
        return _only_row(self["request_options"])

    def source_of(self, table: str, row: int, column: str) -> Cell:
        """The cell of the user's own tables from which a value of this model came."""
        if "source_row" not in self[table]:
            return Cell(table, row, column)
        source = self[table].row(row, named=True)
        name = source["source_prefix"] + column + source["source_suffix"]
        return Cell(source["source_table"], source["source_row"], name)


def build_model(tables: Mapping[str, pl.DataFrame], day_start: datetime | None = None) -> Model:
    """The model that typed tables describe. Absent tables and columns are empty.

    `day_start` is the local midnight at which the service date begins, if there is one.
    """
    indexed = add_indices(unfold(tables))
    return Model(indexed, *_horizon(indexed, day_start))


def _only_row(frame: pl.DataFrame) -> dict[str, Any]:
    return frame.row(0, named=True) if frame.height else dict.fromkeys(frame.columns)


def _horizon(tables: Mapping[str, pl.DataFrame], day_start: datetime | None) -> tuple[int, int]:
    stated = tables["global_rules"].head(1)
    start, end = (
        next(iter(stated[name].dt.epoch("s")), None)
        for name in ("global_start_time", "global_end_time")
    )
    times = [time for time in (start, end) if time is not None]
    if day_start is not None:
        times.append(int(day_start.timestamp()))
    for name in _TIMED_TABLES:
        for column in tables[name].select(pl.col(pl.Datetime("us", "UTC")).dt.epoch("s")):
            if column.null_count() < len(column):
                seconds = column.drop_nulls().to_numpy()
                times += [int(seconds.min()), int(seconds.max())]
    if not times:
        return 0, YEAR_S
    if start is None:
        # Without a service date, start at midnight UTC before the first time in the tables.
        start = min(times) if day_start else min(times) // DAY_S * DAY_S
    return start, max(times) + DAY_S if end is None else end
