"""Check typed sheets, and split them by date and region for the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from ..errors import Hint, InputError, Message
from ..schema.warehouse import REJECTED_ROWS
from .checks.bad_rows import bad_rows_error, rejected_rows
from .columns.headers import PARTITION_COLUMNS, own_columns
from .options import ReadOptions, Scope
from .sheet import ROW, Sheet

_SHEET = "__sheet__"
_SCOPE = list(PARTITION_COLUMNS)


@dataclass(frozen=True)
class Batch:
    """The tables of one load. They keep their flat form and the user's own columns."""

    tables: dict[Scope, dict[str, pl.DataFrame]]
    rejected: pl.DataFrame
    notices: list[str]


def make_batch(sheets: Sequence[Sheet], options: ReadOptions) -> Batch:
    """Check typed sheets and split them. Bad rows raise, unless the options set them aside."""
    for sheet in sheets:
        _require_scope(sheet, options)
    _check(sheets, without_bad_rows=False)
    has_new_problems = any(sheet.problems for sheet in sheets)
    if has_new_problems and not options.reject_bad_rows:
        raise bad_rows_error(sheets, "; nothing was stored", Hint("reject_bad_rows"))
    # Setting a row aside may break the rows that refer to it, so check again.
    while has_new_problems:
        _reject_owners(sheets)
        has_new_problems = _check(sheets, without_bad_rows=True)
    if emptied := [sheet for sheet in sheets if sheet.problems and _good_rows(sheet).is_empty()]:
        raise bad_rows_error(emptied, " and no good one; nothing was stored")
    rejected = [rejected_rows(sheet) for sheet in sheets if sheet.problems]
    return Batch(
        _split(sheets, options), pl.concat([REJECTED_ROWS.empty(), *rejected]), _notices(sheets)
    )


def _notices(sheets: Sequence[Sheet]) -> list[str]:
    """Notices about sheets that were read without error."""
    notices = [notice for sheet in sheets for notice in sheet.notices]
    for name in dict.fromkeys(sheet.table.name for sheet in sheets):
        own = [c for sheet in sheets if sheet.table.name == name for c in own_columns(sheet)]
        if own:
            listed = ", ".join(dict.fromkeys(own))
            notices.append(f"{name}: kept for SQL, with no effect on the plan: {listed}")
    if hints := [hint for sheet in sheets for hint in sheet.hints]:
        text = "some of the rejected rows might be read correctly with another option"
        notices.append(Message(text, *hints))
    return notices


def _require_scope(sheet: Sheet, options: ReadOptions) -> None:
    for name, stated, hints in (
        ("service_date", options.service_date, [Hint("service_date"), Hint("standing")]),
        ("region", options.region, [Hint("region")]),
    ):
        if stated is not None or options.standing:
            continue
        if not sheet.frame.height:
            text = f"{sheet.source} has no rows, so its {name} is unknown; give one for the load"
            raise InputError(Message(text, *hints))
        if name not in sheet.headers:
            text = f"{sheet.source} has no column {name}; add it, or give one value for all rows"
            raise InputError(Message(text, *hints))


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
    """Mark the rows that break a rule as bad, and return whether there were any."""
    # Imported here because it loads NumPy, which would slow the start of every SQL query.
    from .checks.rules import broken_rules

    # An unreadable cell is now empty, which would be reported a second time.
    unreadable = [set(sheet.bad_rows()[ROW]) for sheet in sheets]
    found: dict[tuple[int, str | None], dict[int, str]] = {}
    for row, finding in broken_rules(_together(sheets, without_bad_rows)):
        if row[ROW] not in unreadable[row[_SHEET]]:
            found.setdefault((row[_SHEET], finding.column), {})[row[ROW]] = finding.message
    for (position, column), reasons in found.items():
        sheets[position].mark_bad(pl.Series(list(reasons)), column, pl.Series(reasons.values()))
    return bool(found)


def _reject_owners(sheets: Sequence[Sheet]) -> None:
    """Reject each shipment or vehicle that has a rejected row in another table.

    It would otherwise be planned without one of its rules.
    """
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
                sheet.mark_bad(rows[ROW], key, "one of its rows in another table was rejected")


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
