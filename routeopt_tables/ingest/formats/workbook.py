"""The tables of an Excel workbook."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from ...errors import Hint, InputError, Message
from ...schema import Table
from ..columns.headers import HEADER_SEARCH_ROWS, header_position, known_count, under_header
from ..columns.names import table_called
from ..sheet import ROW, Sheet
from .excel import Worksheet, read_worksheets


def read_workbook(path: Path, table: Table | None, title: str | None) -> list[Sheet]:
    """The worksheets that are named after tables, or else the one that holds `table`."""
    worksheets = read_worksheets(path)
    if title is None:
        offered = {name: found for name, found in worksheets.items() if not found.is_hidden}
    elif title in worksheets:
        offered = {title: worksheets[title]}
    else:
        raise InputError(f"{path} has no worksheet {title!r} with data; it has {list(worksheets)}")
    chosen = _choose(path, offered, table)
    sheets = [_sheet(f"{path}, worksheet {name}", offered[name], chosen[name]) for name in chosen]
    if title is None and (others := [name for name in worksheets if name not in chosen]):
        notice = f"{path}: skipped worksheets that are hidden or hold no table: {', '.join(others)}"
        sheets[0].notices.append(notice)
    return sheets


def _choose(
    path: Path, worksheets: Mapping[str, Worksheet], table: Table | None
) -> dict[str, Table]:
    named = {title: found for title in worksheets if (found := table_called(title))}
    if named and (table is None or table in named.values()):
        return named
    if not worksheets:
        raise InputError(f"{path} is empty; a table with no rows still needs its header")
    if table is None:
        text = (
            f"{path}: neither the file nor a worksheet is named after a table; "
            "give one of them a name such as shipments"
        )
        raise InputError(Message(text, Hint("table")))
    fitting = [
        title
        for title, worksheet in worksheets.items()
        if any(known_count(row, table) > 1 for row in worksheet.rows[:HEADER_SEARCH_ROWS])
    ]
    if len(fitting) > 1:
        text = (
            f"{path}: the worksheets {', '.join(fitting)} could each be {table.name}; "
            f"rename the right one to {table.name}"
        )
        raise InputError(Message(text, Hint("worksheet")))
    return {(fitting or list(worksheets))[0]: table}


def _sheet(source: str, worksheet: Worksheet, table: Table) -> Sheet:
    position = header_position(worksheet.rows, table, source)
    width = max(map(len, worksheet.rows))
    rows = [row + [None] * (width - len(row)) for row in worksheet.rows]
    # A merged cell applies to each row that it spans, though only the first one stores it.
    for column, first, last in worksheet.merged:
        if first > position:
            for row in rows[first + 1 : last + 1]:
                row[column] = rows[first][column]
    schema = {str(column): pl.String for column in range(width)}
    cells = pl.DataFrame(rows[position + 1 :], schema=schema, orient="row")
    cells = cells.with_columns((pl.int_range(pl.len()) + position + 2).alias(ROW))
    return Sheet(source, table, under_header(cells, rows[position], source))
