"""A query's result as an aligned text table, or as CSV, JSON or Parquet."""

import csv
import io
import json
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation as Relation

FORMATS = ("table", "csv", "json", "parquet")

Row = Sequence[str | None]

_BATCH_ROWS = 10_000
_NUMBER = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL\(.*\)")
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_AS_JSON = {
    **dict.fromkeys(("FLOAT", "DOUBLE"), "to_json(if(isfinite({}), {}, NULL))"),
    "TIMESTAMP": "to_json(replace({}::VARCHAR, ' ', 'T'))",
    "TIMESTAMP WITH TIME ZONE": "to_json(replace(timezone('UTC', {})::VARCHAR, ' ', 'T') || 'Z')",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def write_result(result: "Relation", form: str, stream: IO[bytes]) -> None:
    if form == "parquet":
        with tempfile.TemporaryDirectory() as folder:
            result.write_parquet(str(path := Path(folder, "result.parquet")))
            with path.open("rb") as file:
                shutil.copyfileobj(file, stream)
        return
    for text in {"table": _table, "csv": _csv, "json": _json}[form](result):
        stream.write(text.encode())


def _batches(result: "Relation", expressions: Sequence[str]) -> Iterator[list[Row]]:
    """Each `{}` stands for its column. DuckDB makes the text, as it knows all of its own types."""
    projected = result.project(
        ", ".join(f"{e.replace('{}', f'#{n}')} AS c{n}" for n, e in enumerate(expressions, 1))
    )
    rows = projected.iter_rows(_BATCH_ROWS)
    while batch := list(islice(rows, _BATCH_ROWS)):
        yield list(batch)


def _numeric(result: "Relation") -> list[bool]:
    return [bool(_NUMBER.fullmatch(str(kind))) for kind in result.types]


def _table(result: "Relation") -> Iterator[str]:
    numeric = _numeric(result)
    widths: list[int] = []
    casts = ["round({}, 6)::VARCHAR" if str(k) == "DOUBLE" else "{}::VARCHAR" for k in result.types]
    batches = _batches(result, casts)

    def lines(rows: Sequence[Row]) -> Iterator[str]:
        for row in rows:
            cells = []
            for cell, width, is_number in zip(map(_printable, row), widths, numeric, strict=True):
                padding = " " * (width - _width(cell))
                cells.append(padding + cell if is_number else cell + padding)
            yield "  ".join(cells).rstrip() + "\n"

    first = next(batches, [])
    columns = zip(result.columns, *first, strict=True)
    widths += [max(_width(_printable(cell)) for cell in column) for column in columns]
    yield from lines([result.columns, ["-" * width for width in widths], *first])
    for rows in batches:
        yield from lines(rows)


def _printable(cell: str | None) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], cell or "")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(bool(unicodedata.combining(letter)) for letter in text)


def _csv(result: "Relation") -> Iterator[str]:
    numeric = _numeric(result)
    yield _csv_lines([list(map(_inert, result.columns))])
    for rows in _batches(result, ["{}::VARCHAR"] * len(numeric)):
        yield _csv_lines(
            [
                [c if number else _inert(c) for c, number in zip(r, numeric, strict=True)]
                for r in rows
            ]
        )


def _csv_lines(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _inert(cell: str | None) -> str | None:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if cell and _FORMULA.match(cell) else cell


def _json(result: "Relation") -> Iterator[str]:
    casts = [_AS_JSON.get(str(kind), "to_json({})") for kind in result.types]
    yield "["
    keys = [json.dumps(name, ensure_ascii=False) for name in result.columns]
    separator = ""
    for rows in _batches(result, casts):
        for row in rows:
            pairs = (f"{key}: {value or 'null'}" for key, value in zip(keys, row, strict=True))
            yield f"{separator}\n{{{', '.join(pairs)}}}"
            separator = ","
    yield "\n]\n"
