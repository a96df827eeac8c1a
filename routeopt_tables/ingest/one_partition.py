"""Type the tables of a single date and region, without a warehouse."""

from collections.abc import Mapping
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from ..errors import Hint, InputError, Message
from .cells.time_columns import on_date
from .checks.bad_rows import bad_rows_error
from .columns.headers import PARTITION_COLUMNS
from .columns.names import table_named
from .options import Clock, ReadOptions, Scope
from .sheet import ROW, Sheet
from .sources import read_data, read_paths
from .typed_sheets import type_sheets


def typed_tables(
    given: Mapping[str, Any], options: ReadOptions, clock: Clock
) -> tuple[dict[str, pl.DataFrame], Scope, list[str]]:
    """Frames or paths as typed tables, with the date and region that they state, and notices."""
    sheets = []
    for name, data in given.items():
        if isinstance(data, str | PathLike):
            sheets += read_paths([Path(data)], ReadOptions(table=name))
        else:
            sheets.append(read_data(data, table_named(name), name))
    type_sheets(sheets, options, lambda region: clock)
    if any(sheet.problems for sheet in sheets):
        raise bad_rows_error(sheets)
    parts: dict[str, list[pl.DataFrame]] = {}
    for sheet in sheets:
        parts.setdefault(sheet.table.name, []).append(sheet.frame.drop(ROW, *PARTITION_COLUMNS))
    tables = {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()}
    day, region = (_only_value(sheets, name) for name in PARTITION_COLUMNS)
    scope = Scope(day or options.service_date, region or options.region)
    return tables, scope, [notice for sheet in sheets for notice in sheet.notices]


def standing_on(name: str, frame: pl.DataFrame, day: date, clock: Clock) -> pl.DataFrame:
    """A standing table, with its times of day turned into instants on one date."""
    sheet = Sheet(f"the standing table {name}", table_named(name), frame)
    on_date(sheet, day, clock)
    if sheet.problems:
        raise bad_rows_error([sheet])
    return sheet.frame.drop(ROW)


def read_instant(text: str, name: str, day: date, clock: Clock) -> datetime:
    """The time of a freeze, in any form that a sheet accepts. Errors call it `name`."""
    hint = Hint("freeze_before")
    sheet = Sheet(name, table_named("visit_windows"), pl.DataFrame({"latest": [text]}))
    try:
        on_date(sheet, day, clock)
    except InputError:
        message = f"{name}: '{text}' is ambiguous; write it like 2027-03-15 08:00"
        raise InputError(Message(message, hint)) from None
    if sheet.problems:
        raise InputError(Message(f"{name}: {sheet.bad_rows()['reason'][0]}", hint))
    return sheet.frame["latest"][0]


def _only_value(sheets: list[Sheet], name: str) -> Any:
    values = {value for sheet in sheets for value in sheet.frame[name].drop_nulls().unique()}
    if len(values) > 1:
        first, second, *_ = sorted(values)
        raise InputError(
            f"the tables hold more than one {name} ({first}, {second}); "
            "filter them to one, or use a warehouse"
        )
    return values.pop() if values else None
