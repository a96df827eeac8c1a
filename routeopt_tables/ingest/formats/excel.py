"""The cells of an Excel file, as the text that they show."""

import re
import warnings
import zipfile
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles.numbers import is_datetime

from ...errors import InputError

MAX_UNPACKED_BYTES = 2 << 30

# A program may write a formula without its result, which would read as an empty cell.
_UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_MERGED_DOWNWARDS = re.compile(rb'mergeCell ref="([A-Z]+)\d+:\1\d+"')
_DAY_ZERO = datetime(1899, 12, 31)


@dataclass(frozen=True)
class Worksheet:
    """`merged` holds the column, first row and last row, from 0, of each cell that spans rows."""

    rows: list[list[str | None]]
    merged: list[tuple[int, int, int]]
    is_hidden: bool


def read_worksheets(path: Path) -> dict[str, Worksheet]:
    """Each worksheet that holds anything, by title."""
    try:
        has_merged_cells = _inspect(path)
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # they concern styles and extensions, never values
            # Read-only mode needs far less memory, but does not tell which cells are merged.
            book = openpyxl.load_workbook(file, read_only=not has_merged_cells, data_only=True)
            found = {sheet.title: _worksheet(sheet, book.read_only) for sheet in book.worksheets}
    except Exception as error:  # openpyxl raises many kinds of exception for a damaged file
        raise InputError(
            f"{path} cannot be read as a workbook ({error}); save it again as .xlsx or CSV"
        ) from error
    return {title: sheet for title, sheet in found.items() if any(map(any, sheet.rows))}


def _inspect(path: Path) -> bool:
    """Refuse a huge file or a formula with no result. Return whether any cell spans rows."""
    has_merged_cells = False
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError("it unpacks to more than 2 GiB")
        for part in (archive.read(name) for name in archive.namelist() if "worksheets/" in name):
            if found := _UNCOMPUTED.search(part):
                raise ValueError(f"the formula in {found[1].decode()} was never computed")
            has_merged_cells |= bool(_MERGED_DOWNWARDS.search(part))
    return has_merged_cells


def _worksheet(sheet: Any, is_read_only: bool) -> Worksheet:
    if is_read_only:
        sheet.reset_dimensions()  # some programs state too small a range
    ranges = [] if is_read_only else sheet.merged_cells.ranges
    return Worksheet(
        rows=[[_text(cell) for cell in row] for row in sheet.iter_rows()],
        merged=[(r.min_col - 1, r.min_row - 1, r.max_row - 1) for r in ranges],
        is_hidden=sheet.sheet_state != "visible",
    )


def _text(cell: Any) -> str | None:
    """What the cell shows, with numbers and dates in an unambiguous form."""
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return None if value is None else str(value)
    if isinstance(value, datetime):
        return _moment(value, shown_as=is_datetime(cell.number_format.lower()))
    if isinstance(value, time):
        return _clock(datetime.combine(_DAY_ZERO, value) - _DAY_ZERO)
    if isinstance(value, timedelta):
        return _clock(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return str(value)


def _moment(value: datetime, shown_as: str | None) -> str:
    if shown_as == "time" and value.year == 1900:  # 25:00 is stored as a day and an hour
        return _clock(value - _DAY_ZERO)
    if shown_as == "date" and value.time() == time():  # a date alone does not mean its midnight
        return value.date().isoformat()
    # Excel counts in days, which leaves a few microseconds over.
    return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")


def _clock(length: timedelta) -> str:
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
