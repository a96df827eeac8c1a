"""Turn sheets of text into typed columns under the schema's names."""

from collections.abc import Sequence

import polars as pl

from ..errors import InputError, Message, hints_of
from .cells.conversion import type_cells
from .cells.references import Lookup, resolve_references
from .checks.plausibility import warnings_about
from .columns.headers import name_columns
from .options import ClockOf, ReadOptions, Scope
from .sheet import Sheet


def type_sheets(
    sheets: Sequence[Sheet],
    options: ReadOptions,
    clock_of: ClockOf,
    stored: Lookup = lambda scope, name: None,
) -> None:
    """Name and type the columns of sheets, in place. `stored` finds tables loaded earlier."""
    errors: list[InputError] = []
    vehicle_ids: set[str] = set()
    for sheet in sorted(sheets, key=lambda sheet: sheet.table.name != "vehicles"):
        try:
            name_columns(sheet, options.keep)
            type_cells(sheet, options, clock_of, vehicle_ids)
        except InputError as error:
            errors.append(error)
        else:
            if sheet.table.name == "vehicles":
                vehicle_ids.update(sheet.frame["vehicle_id"].drop_nulls().unique())
    if errors:
        raise InputError(Message("\n".join(map(str, errors)), *hints_of(*errors)))

    def table_of(scope: Scope, name: str) -> pl.DataFrame | None:
        within = [pl.col(key).eq_missing(value) for key, value in scope._asdict().items()]
        parts = [sheet.frame.filter(within) for sheet in sheets if sheet.table.name == name]
        return pl.concat(parts, how="diagonal_relaxed") if parts else stored(scope, name)

    for sheet in sheets:
        resolve_references(sheet, table_of, options.keep)
        sheet.notices += warnings_about(sheet, clock_of)
