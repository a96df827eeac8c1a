"""The tables of one plan, with no splitting and no warehouse."""

from collections.abc import Mapping
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from ..errors import InputError
from .batch import type_sheets
from .cells.times import on_date
from .checks.bad_rows import refusal
from .columns.headers import PARTITION_COLUMNS
from .columns.names import table_named
from .options import Clock, ReadOptions, Scope
from .sheet import ROW, Sheet
from .sources import read_data, read_paths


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
        raise refusal(sheets)
    parts: dict[str, list[pl.DataFrame]] = {}
    for sheet in sheets:
        parts.setdefault(sheet.table.name, []).append(sheet.frame.drop(ROW, *PARTITION_COLUMNS))
    tables = {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()}
    day, region = (_only_value(sheets, name) for name in PARTITION_COLUMNS)
    scope = Scope(day or options.service_date, region or options.region)
    return tables, scope, [notice for sheet in sheets for notice in sheet.notices]


def standing_on(name: str, frame: pl.DataFrame, day: date, clock: Clock) -> pl.DataFrame:
    """A standing table as it holds on one date."""
    sheet = Sheet(f"the standing table {name}", table_named(name), frame)
    on_date(sheet, day, clock)
    if sheet.problems:
        raise refusal([sheet])
    return sheet.frame.drop(ROW)


def read_instant(text: str, flag: str, day: date, clock: Clock) -> datetime:
    """One time, written in any way that a sheet may write it."""
    sheet = Sheet(flag, table_named("visit_windows"), pl.DataFrame({"latest": [text]}))
    try:
        on_date(sheet, day, clock)
    except InputError:
        raise InputError(f"{flag}: '{text}' is ambiguous; write it like 2027-03-15 08:00") from None
    if sheet.problems:
        raise InputError(f"{flag}: {sheet.bad_rows()['reason'][0]}")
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
