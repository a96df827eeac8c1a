"""CSV, TSV and other delimited text."""

import csv
import io
from contextlib import suppress
from itertools import islice

import polars as pl
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...errors import InputError
from ...schema import Table
from ..columns.headers import HEADER_SEARCH_ROWS, header_position, known_count, under_header
from ..sheet import ROW, Sheet

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 1 << 18


def read_delimited(data: bytes, source: str, table: Table) -> Sheet:
    """Read UTF-8 text. The separator is the one that gives a header with most known columns."""
    if not data or data.isspace():
        raise InputError(f"{source} is empty; a table with no rows still needs its header")
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    heads = {separator: _first_rows(head, separator) for separator in _SEPARATORS}
    separator = max(heads, key=lambda separator: _best_header(heads[separator], table))
    position = header_position(heads[separator], table, source)
    header = heads[separator][position]
    cells = _read_regular(data, separator, position + 1, len(header))
    ragged: dict[int, int] = {}
    if cells is None:
        cells, ragged = _read_any(data, separator, position, source)
    cells = cells.with_columns((pl.int_range(pl.len()) + position + 2).alias(ROW))
    sheet = Sheet(source, table, under_header(cells, header, source), separator)
    reasons = [
        f"the row has {count} cells, but the header has {len(header)}; add the missing "
        f"separators, or put quotes around text that holds {separator!r}"
        for count in ragged.values()
    ]
    sheet.mark_bad(pl.Series(list(ragged)), None, pl.Series(reasons))
    if ragged:
        sheet.frame = sheet.frame.filter(~pl.col(ROW).is_in(list(ragged)))
    return sheet


def _best_header(rows: list[list[str]], table: Table) -> tuple[int, int]:
    """The most known columns that a row names, and that row's width."""
    return max(((known_count(row, table), len(row)) for row in rows), default=(0, 0))


def _first_rows(head: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):  # `_read_any` reports it, with its row
        for row in islice(reader, HEADER_SEARCH_ROWS):
            rows.append(row)
    return rows


def _read_regular(data: bytes, separator: str, skip: int, width: int) -> pl.DataFrame | None:
    """Read with Arrow, which is fast. None if rows differ in length, or quotes are irregular."""
    if b'"' in data and (data.count(b'"') % 2 or f'{separator} "'.encode() in data):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, skip_rows_after_names=skip),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in data, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return pl.DataFrame(table)


def _read_any(
    data: bytes, separator: str, position: int, source: str
) -> tuple[pl.DataFrame, dict[int, int]]:
    """The rows below the header, cut to its width, and the length of each that does not fit."""
    text = io.StringIO(data.decode(), newline="")
    rows: list[list[str]] = []
    try:
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True):
            rows.append(row)
    except csv.Error as error:
        raise InputError(
            f"{source}, row {len(rows) + 1}: a quote is not closed where its cell ends ({error}); "
            'close it, and write a quote inside a cell as ""'
        ) from None
    width = len(rows[position])
    named_width = max(number for number, name in enumerate(rows[position], 1) if name.strip())
    body = rows[position + 1 :]
    ragged = {
        number: len(row)
        for number, row in enumerate(body, position + 2)
        if "".join(row[width:] if len(row) >= named_width else row).strip()
    }
    even = [row[:width] + [""] * (width - len(row)) for row in body]
    schema = {str(position): pl.String for position in range(width)}
    return pl.DataFrame(even, schema=schema, orient="row"), ragged
