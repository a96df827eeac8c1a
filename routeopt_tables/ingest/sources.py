"""Read files, folders, frames and queries into sheets."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import polars as pl

from ..errors import Hint, InputError, Message
from ..schema import Table
from .columns.headers import PARTITION_COLUMNS
from .columns.names import table_called, table_named
from .formats.decoding import to_utf8
from .formats.json_lines import read_json_lines
from .options import ReadOptions
from .sheet import Sheet

MAX_TEXT_BYTES = 4 << 30

_JSON_LINES = (".jsonl", ".ndjson")
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet", *_JSON_LINES)
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls file or a workbook with a password",
    b"\x1f\x8b": "compressed",
}


def read_paths(paths: Sequence[Path], options: ReadOptions) -> list[Sheet]:
    """The sheets of files, and of the files anywhere below folders."""
    sheets = []
    for path in dict.fromkeys(paths):
        sheets += _read_folder(path, options) if path.is_dir() else _read_file(path, options)
    return sheets


def read_data(data: Any, table: Table, source: str) -> Sheet:
    """A Polars, Arrow, DuckDB or pandas table, or anything else that Polars takes."""
    try:
        if isinstance(data, pl.LazyFrame):
            data = data.collect(engine="in-memory")  # the streaming engine may reorder rows
        elif type(data).__name__ == "DuckDBPyRelation":
            data = _intervals_as_seconds(data).pl()
        return Sheet(source, table, pl.DataFrame(data))
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"{source} is not a table ({error}); pass Polars, Arrow or DuckDB data, or a path"
        ) from error


def read_query(query: str, database: Path | None, table: Table) -> Sheet:
    """The result of a query over the user's own files or DuckDB database."""
    import duckdb

    config: dict[str, Any] = {"autoinstall_known_extensions": False}
    try:
        with duckdb.connect(database or ":memory:", bool(database), config) as connection:
            result = connection.sql(query)
            if result is None:
                raise InputError("the query returns no table; end it with a SELECT")
            return read_data(result, table, "the query's result")
    except duckdb.Error as error:
        raise InputError(f"the query failed: {error}") from error


def _intervals_as_seconds(relation: Any) -> Any:
    """Polars cannot take DuckDB's INTERVAL."""
    names = ['"' + name.replace('"', '""') + '"' for name in relation.columns]
    return relation.project(
        ", ".join(
            f"epoch({name}) AS {name}" if str(kind) == "INTERVAL" else name
            for name, kind in zip(names, relation.types, strict=True)
        )
    )


def _read_folder(folder: Path, options: ReadOptions) -> list[Sheet]:
    files = list(_visible_files(folder))
    readable = [file for file in files if file.suffix.lower() in _SUFFIXES]
    if not readable:
        raise InputError(f"{folder} holds no file that ends in {', '.join(_SUFFIXES)}")
    sheets = [sheet for file in readable for sheet in _read_part(file, folder, options)]
    if others := [file.name for file in files if file.suffix.lower() not in _SUFFIXES]:
        sheets[0].notices.append(f"{folder}: skipped files of other types: {', '.join(others)}")
    return sheets


def _visible_files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        # Editors, Excel and Spark leave files of their own beside the data.
        if path.is_file() and not any(p[0] in "._~" for p in path.relative_to(folder).parts):
            yield path


def _read_part(file: Path, folder: Path, options: ReadOptions) -> list[Sheet]:
    """A file in a folder may take its table, date and region from the folders above it."""
    above = [folder.name, *file.relative_to(folder).parts[:-1]]
    table = next(filter(None, map(table_called, reversed(above))), None)
    sheets = _read_file(file, options, table)
    for key, _, value in (name.partition("=") for name in above):
        for sheet in sheets:
            if key in PARTITION_COLUMNS and value and key not in sheet.frame:
                sheet.put(pl.lit(unquote(value)).alias(key))
    return sheets


def _read_file(path: Path, options: ReadOptions, default: Table | None = None) -> list[Sheet]:
    table = table_named(options.table) if options.table else table_called(path.stem) or default
    suffix = path.suffix.lower()
    try:
        path.stat()  # so that a missing file is reported before a wrong name is
        if suffix in (".xlsx", ".xlsm"):
            from .formats.workbook import read_workbook

            sheets = read_workbook(path, table, options.worksheet)
            return [sheet for sheet in sheets if not options.table or sheet.table is table]
        if table is None:
            text = f"{path} is not named after a table; give it a name such as shipments{suffix}"
            raise InputError(Message(text, Hint("table")))
        if suffix == ".parquet":
            return [_read_parquet(path, table)]
        return [_read_text(path, table, options.encoding)]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from error


def _read_parquet(path: Path, table: Table) -> Sheet:
    try:
        with path.open("rb") as file:
            return Sheet(str(path), table, pl.read_parquet(file))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(
            f"{path} is truncated, damaged or not Parquet ({error}); export it again"
        ) from error


def _read_text(path: Path, table: Table, encoding: str | None) -> Sheet:
    from .formats.delimited import read_delimited

    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{path} is over the limit of 4 GiB for text; convert it to Parquet")
    data = path.read_bytes()
    for magic, what in _UNREADABLE.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {what}; save it as plain CSV, .xlsx or Parquet")
    data, notices = to_utf8(data, str(path), encoding)
    read = read_json_lines if path.suffix.lower() in (*_JSON_LINES, ".json") else read_delimited
    sheet = read(data, str(path), table)
    sheet.notices += notices
    return sheet
