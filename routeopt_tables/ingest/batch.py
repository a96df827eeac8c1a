"""From sheets to typed, checked tables for each date and region."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from ..errors import InputError
from ..schema.warehouse import REJECTED_ROWS
from .cells.conversion import type_cells
from .cells.references import Lookup, resolve_references
from .checks.bad_rows import refusal, rejected_rows
from .checks.warnings import doubts_about
from .columns.headers import PARTITION_COLUMNS, name_columns, own_columns
from .options import ClockOf, ReadOptions, Scope
from .sheet import ROW, Sheet

_SHEET = "__sheet__"
_SCOPE = list(PARTITION_COLUMNS)


@dataclass(frozen=True)
class Batch:
    """The tables of one load. They keep their flat form and the user's own columns."""

    tables: dict[Scope, dict[str, pl.DataFrame]]
    rejected: pl.DataFrame
    notices: list[str]


def type_sheets(
    sheets: Sequence[Sheet],
    options: ReadOptions,
    clock_of: ClockOf,
    stored: Lookup = lambda scope, name: None,
) -> None:
    """Name and type the columns of sheets, in place. `stored` finds tables loaded earlier."""
    refusals, vehicle_ids = [], set[str]()
    for sheet in sorted(sheets, key=lambda sheet: sheet.table.name != "vehicles"):
        try:
            name_columns(sheet, options.keep)
            type_cells(sheet, options, clock_of, vehicle_ids)
        except InputError as error:
            refusals.append(str(error))
        else:
            if sheet.table.name == "vehicles":
                vehicle_ids.update(sheet.frame["vehicle_id"].drop_nulls().unique())
    if refusals:
        raise InputError("\n".join(refusals))

    def table_of(scope: Scope, name: str) -> pl.DataFrame | None:
        within = [pl.col(key).eq_missing(value) for key, value in scope._asdict().items()]
        parts = [sheet.frame.filter(within) for sheet in sheets if sheet.table.name == name]
        return pl.concat(parts, how="diagonal_relaxed") if parts else stored(scope, name)

    for sheet in sheets:
        resolve_references(sheet, table_of, options.keep)
        sheet.notices += doubts_about(sheet, clock_of)


def make_batch(sheets: Sequence[Sheet], options: ReadOptions) -> Batch:
    """Check typed sheets and split them. Bad rows raise, unless the options set them aside."""
    for sheet in sheets:
        _require_scope(sheet, options)
    _check(sheets, without_bad_rows=False)
    has_new_problems = any(sheet.problems for sheet in sheets)
    if has_new_problems and not options.reject_bad_rows:
        raise refusal(sheets, "; nothing was stored (--reject-bad-rows sets such rows aside)")
    while has_new_problems:  # a row that is set aside may leave others without what they refer to
        _reject_relatives(sheets)
        has_new_problems = _check(sheets, without_bad_rows=True)
    if emptied := [sheet for sheet in sheets if sheet.problems and _good_rows(sheet).is_empty()]:
        raise refusal(emptied, " and no good one; nothing was stored")
    rejected = [rejected_rows(sheet) for sheet in sheets if sheet.problems]
    return Batch(
        _split(sheets, options), pl.concat([REJECTED_ROWS.empty(), *rejected]), _notices(sheets)
    )


def _notices(sheets: Sequence[Sheet]) -> list[str]:
    """What the user should know about sheets that were read."""
    notices = [notice for sheet in sheets for notice in sheet.notices]
    for name in dict.fromkeys(sheet.table.name for sheet in sheets):
        own = [c for sheet in sheets if sheet.table.name == name for c in own_columns(sheet)]
        if own:
            listed = ", ".join(dict.fromkeys(own))
            notices.append(f"{name}: kept for SQL, with no effect on the plan: {listed}")
    return notices


def _require_scope(sheet: Sheet, options: ReadOptions) -> None:
    for name, stated, remedy in (
        ("service_date", options.service_date, "--date, or --standing if it serves every date"),
        ("region", options.region, "--region"),
    ):
        if stated is None and not options.standing and not sheet.frame.height:
            raise InputError(f"{sheet.source} has no rows to tell its {name}; pass {remedy}")
        if stated is None and not options.standing and name not in sheet.headers:
            raise InputError(f"{sheet.source} has no column {name}; add it, or pass {remedy}")


def _good_rows(sheet: Sheet) -> pl.DataFrame:
    if not sheet.problems:
        return sheet.frame
    return sheet.frame.join(sheet.bad_rows(), ROW, "anti", maintain_order="left")


def _together(sheets: Sequence[Sheet], without_bad_rows: bool) -> dict[str, pl.DataFrame]:
    parts: dict[str, list[pl.DataFrame]] = {}
    for position, sheet in enumerate(sheets):
        frame = _good_rows(sheet) if without_bad_rows else sheet.frame
        parts.setdefault(sheet.table.name, []).append(
            frame.with_columns(pl.lit(position).alias(_SHEET))
        )
    return {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()}


def _check(sheets: Sequence[Sheet], without_bad_rows: bool) -> bool:
    """Note the rows that break a rule, and tell whether there were any."""
    from .checks.rules import (
        broken_rules,  # with NumPy behind it, which a query should not wait for
    )

    # An unreadable cell is now empty, which would be reported a second time.
    unreadable = [set(sheet.bad_rows()[ROW]) for sheet in sheets]
    found: dict[tuple[int, str | None], dict[int, str]] = {}
    for row, finding in broken_rules(_together(sheets, without_bad_rows)):
        if row[ROW] not in unreadable[row[_SHEET]]:
            found.setdefault((row[_SHEET], finding.column), {})[row[ROW]] = finding.message
    for (position, column), reasons in found.items():
        sheets[position].complain(pl.Series(list(reasons)), column, pl.Series(reasons.values()))
    return bool(found)


def _reject_relatives(sheets: Sequence[Sheet]) -> None:
    """A shipment or vehicle that lost a row of another table would lose a rule: it goes too."""
    for owner, key in (("shipments", "shipment_id"), ("vehicles", "vehicle_id")):
        lost = [
            sheet.frame.join(sheet.bad_rows(), ROW, "semi").select(*_SCOPE, key)
            for sheet in sheets
            if sheet.problems and sheet.table.name != owner and sheet.table.key[:1] == (key,)
        ]
        for sheet in sheets:
            if lost and sheet.table.name == owner:
                rows = _good_rows(sheet).join(
                    pl.concat(lost), [*_SCOPE, key], "semi", nulls_equal=True
                )
                sheet.complain(rows[ROW], key, "one of its rows in another table was rejected")


def _split(sheets: Sequence[Sheet], options: ReadOptions) -> dict[Scope, dict[str, pl.DataFrame]]:
    scopes: dict[Scope, dict[str, pl.DataFrame]] = {}
    for name, numbered in _together(sheets, without_bad_rows=True).items():
        frame = numbered.select(*_SCOPE, pl.exclude(*_SCOPE, ROW, _SHEET))
        if frame.is_empty() or (options.service_date and options.region):
            parts = {(options.service_date, options.region): frame}
        else:
            parts = frame.partition_by(_SCOPE, as_dict=True)
        for key, part in parts.items():
            scopes.setdefault(Scope(*key), {})[name] = part
    return scopes
