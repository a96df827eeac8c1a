"""JSON Lines: one object a line."""

import io
import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import polars as pl

from ...errors import InputError
from ...schema import Table
from ..columns.headers import under_header
from ..sheet import ROW, Sheet


def read_json_lines(data: bytes, source: str, table: Table) -> Sheet:
    """Read UTF-8 text. Values become text, as their types may differ from line to line."""
    if not data or data.isspace():
        raise InputError(f"{source} is empty; a table with no rows needs a CSV header or Parquet")
    rows = []
    faults = {}
    for number, line in enumerate(_lines(data.decode()), 1):
        if line.strip():
            try:
                rows.append({**_cells(line), ROW: number})
            except (ValueError, RecursionError) as error:
                cause = getattr(error, "msg", error)
                faults[number] = (
                    f"the line is not one JSON object ({cause}); write one on each line"
                )
    if not rows:
        number, fault = next(iter(faults.items()))
        raise InputError(f"{source}, row {number}: {fault}")
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if key != ROW]
    cells = pl.DataFrame(rows, schema={**dict.fromkeys(keys, pl.String), ROW: pl.Int64})
    sheet = Sheet(source, table, under_header(cells, keys, source))
    sheet.mark_bad(pl.Series(list(faults)), None, pl.Series(list(faults.values())))
    return sheet


def _lines(text: str) -> Iterable[str]:
    """The file's lines. If the file is one JSON array, each of its objects counts as a line."""
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            return [json.dumps(row) for row in json.loads(text)] or [text]
    return io.StringIO(text, newline=None)


def _cells(line: str) -> dict[str, str | None]:
    row = json.loads(line)
    if not isinstance(row, dict) or not row:
        raise ValueError("it has no named values")
    cells = {key: _text(value) for key, value in row.items()}
    if "\\u" in line:
        json.dumps(cells, ensure_ascii=False).encode()  # raises for half of a surrogate pair
    return cells


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)
