"""Find the header row, and tell known columns from the user's own and from typing errors."""

from collections.abc import Collection, Sequence

import polars as pl

from ...errors import Hint, InputError, Message, hints_of
from ...schema import Table
from ..sheet import ROW, Sheet
from . import fleet_routing_app
from .names import plain_name
from .near_miss import intended_column

HEADER_SEARCH_ROWS = 50
MAX_COLUMNS = 2_000
PARTITION_COLUMNS = ("service_date", "region")

_INVISIBLE = {"\N{NO-BREAK SPACE}": " ", "\0": "", "\N{ZERO WIDTH NO-BREAK SPACE}": ""}
# Exports write ="0001" to keep a spreadsheet from dropping the zeros.
_TEXT_FORMULA = r'^="([^"]*)"$'


def known_count(cells: Sequence[str | None], table: Table) -> int:
    """How many of a row's cells name a column of the table."""
    names = {plain_name(cell[:200]) for cell in cells[:MAX_COLUMNS] if cell}
    return sum(bool(table.column(name)) or fleet_routing_app.knows(name) for name in names)


def header_position(rows: Sequence[Sequence[str | None]], table: Table, source: str) -> int:
    """The row that names most columns. Any rows above it are taken for a title."""
    counts = [known_count(row, table) for row in rows[:HEADER_SEARCH_ROWS]]
    if not any(counts):
        required = [column for column in table.own_columns if column.required]
        expected = ", ".join(column.name for column in required or table.own_columns[:3])
        raise InputError(
            f"{source}: no header of the table {table.name} in the first {HEADER_SEARCH_ROWS} "
            f"rows; name the columns as docs/tables.md does, with {expected} among them"
        )
    return counts.index(max(counts))


def under_header(cells: pl.DataFrame, header: Sequence[str | None], source: str) -> pl.DataFrame:
    """Name the columns of a grid of text, and drop its empty rows and empty nameless columns."""
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{source} has {len(header):,} columns; the limit is {MAX_COLUMNS:,}")
    cells = _tidy(cells)
    names: dict[str, str] = {}
    for position, (column, written) in enumerate(zip(cells.drop(ROW), header, strict=True), 1):
        name = (written or "").strip()
        if name in names.values() or name == ROW:
            raise InputError(f"{source}: the column {name} is there twice; remove or rename one")
        if name or column.null_count() < len(column):
            names[column.name] = name or f"column_{position}"
    named = cells.select(ROW, *(pl.col(old).alias(new) for old, new in names.items()))
    if any(not column.has_nulls() for column in named.drop(ROW)):
        return named
    return named.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def name_columns(sheet: Sheet, keep: Collection[str]) -> None:
    """Give every column its plain name, or refuse the sheet."""
    for position, written in enumerate(sheet.frame.drop(ROW).columns, 1):
        name = plain_name(written) or f"column_{position}"
        if name in sheet.headers:
            raise InputError(
                f"{sheet.source}: the columns '{sheet.headers[name]}' and '{written}' both mean "
                f"{name}; remove or rename one"
            )
        sheet.headers[name] = written
    sheet.frame = sheet.frame.rename({written: name for name, written in sheet.headers.items()})
    fleet_routing_app.translate(sheet)
    _set_kept_loads_apart(sheet, keep)
    _refuse_wrong_headers(sheet, keep)


def _set_kept_loads_apart(sheet: Sheet, keep: Collection[str]) -> None:
    """Under its own name, a column such as `load_id` would always be read as a load."""
    for name in keep:
        if name in sheet.frame and sheet.table.column(name) and name not in sheet.table.columns:
            own_name = f"own_{name}"
            if own_name in sheet.frame:
                raise InputError(f"{sheet.source}: {name} would be kept as {own_name}; rename one")
            sheet.frame = sheet.frame.rename({name: own_name})
            sheet.headers[own_name] = sheet.headers.pop(name, name)


def _refuse_wrong_headers(sheet: Sheet, keep: Collection[str]) -> None:
    unknown = [name for name in own_columns(sheet) if name not in keep]
    meant = {name: intended_column(name, sheet.table, sheet.frame.columns) for name in unknown}
    faults = [
        Message(
            f"{sheet.source}, header, column {sheet.headers.get(name, name)}: there is no such "
            f"column; did you mean {known}? If it is a column of your own, rename it, or list it "
            "among the columns to keep",
            Hint("keep", name),
        )
        for name, known in meant.items()
        if known
    ]
    faults += [
        Message(
            f"{sheet.source}, header: the table {sheet.table.name} needs the column {column.name}; "
            "add it, or check that this is the right table",
            Hint("table"),
        )
        for column in sheet.table.own_columns
        if column.required and column.name not in sheet.frame and column.name not in meant.values()
    ]
    if faults:
        raise InputError(Message("\n".join(faults), *hints_of(*faults)))


def own_columns(sheet: Sheet) -> list[str]:
    """The user's own columns, which are stored but have no effect on the plan."""
    special = (ROW, fleet_routing_app.VEHICLE_INDICES, *PARTITION_COLUMNS)
    return [n for n in sheet.frame.columns if n not in special and not sheet.table.column(n)]


def _tidy(cells: pl.DataFrame) -> pl.DataFrame:
    """Trim cells, and remove the no-break spaces of web pages and NULs of fixed-width exports."""
    text = pl.col(pl.String)
    has_invisible = cells.select(text.str.contains_any([*_INVISIBLE, '="']).any())
    untidy = pl.col([found.name for found in has_invisible if found.item()])
    cells = cells.with_columns(untidy.str.replace_many(_INVISIBLE).str.replace(_TEXT_FORMULA, "$1"))
    return cells.with_columns(text.str.strip_chars()).with_columns(pl.when(text != "").then(text))
