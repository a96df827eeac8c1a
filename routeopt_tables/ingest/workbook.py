"""Excel workbooks."""

import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl
import polars as pl

from ..errors import InputError
from ..schema import Table
from .headers import header_position, known_count, under_header
from .names import table_called
from .sheet import ROW, Sheet

MAX_UNPACKED_BYTES = 2 << 30

# A program may write a formula without its result, which would read as an empty cell.
_UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')

Grid = list[list[str | None]]


def read_workbook(path: Path, table: Table | None, worksheet: str | None) -> list[Sheet]:
    """The worksheets that are named after tables, or else the one that holds `table`."""
    grids = _grids(path)
    if worksheet is not None and worksheet not in grids:
        raise InputError(f"{path} has no worksheet {worksheet!r} with data; it has {list(grids)}")
    chosen = _choose(path, {worksheet: grids[worksheet]} if worksheet else grids, table)
    sheets = [
        _sheet(f"{path}, worksheet {title}", grids[title], found) for title, found in chosen.items()
    ]
    if worksheet is None and (others := [title for title in grids if title not in chosen]):
        sheets[0].notices.append(f"{path}: not read, as they hold no table: {', '.join(others)}")
    return sheets


def _choose(path: Path, grids: dict[str, Grid], table: Table | None) -> dict[str, Table]:
    named = {title: found for title in grids if (found := table_called(title))}
    if named and (table is None or table in named.values()):
        return named
    if not grids:
        raise InputError(f"{path} is empty; a table with no rows still needs its header")
    if table is None:
        raise InputError(
            f"{path}: neither the file nor a worksheet is named after a table; "
            "say which it is, as in --table shipments"
        )
    fitting = [t for t in grids if any(known_count(row, table) > 1 for row in grids[t][:50])]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: the worksheets {', '.join(fitting)} could each be {table.name}; "
            "choose one with --worksheet"
        )
    return {(fitting or list(grids))[0]: table}


def _sheet(source: str, grid: Grid, table: Table) -> Sheet:
    position, width = header_position(grid, table, source), max(map(len, grid))
    header, *body = (row + [None] * (width - len(row)) for row in grid[position:])
    schema = {str(column): pl.String for column in range(width)}
    cells = pl.DataFrame(body, schema=schema, orient="row")
    cells = cells.with_columns((pl.int_range(pl.len()) + position + 2).alias(ROW))
    return Sheet(source, table, under_header(cells, header, source))


def _grids(path: Path) -> dict[str, Grid]:
    """The text of every cell of each visible worksheet that has any."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than 2 GiB")
            for name in archive.namelist():
                if "worksheets/" in name and (found := _UNCOMPUTED.search(archive.read(name))):
                    raise ValueError(f"the formula in {found[1].decode()} was never computed")
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # they concern styles and extensions, never values
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            grids = {s.title: _grid(s) for s in book.worksheets if s.sheet_state == "visible"}
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise InputError(
            f"{path} cannot be read as a workbook ({error}); save it again as .xlsx or CSV"
        ) from error
    return {title: grid for title, grid in grids.items() if any(map(any, grid))}


def _grid(worksheet: Any) -> Grid:
    worksheet.reset_dimensions()  # some programs state too small a range
    return [[_text(cell) for cell in row] for row in worksheet.iter_rows()]


def _text(cell: Any) -> str | None:
    """What the cell shows, in the spelling that needs no guessing."""
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return None if value is None else str(value)
    if isinstance(value, datetime):
        # Excel counts in days, which leaves a few microseconds over.
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return str(value)
