"""Give each column of a sheet its declared type."""

import json
import re
from collections.abc import Collection

import polars as pl

from ...errors import Hint, InputError
from ...schema.declarations import DATE, FLAG, INSTANT, SECONDS, TEXT, TEXTS, Column
from ..columns.headers import own_columns
from ..columns.names import plain_name
from ..options import MAX_REGION_LENGTH, SERVICE_YEARS, ClockOf, ReadOptions
from ..sheet import ROW, BadValue, Sheet
from .number_columns import NUMERIC_KINDS, NumberReader
from .time_columns import TimeReader

_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "x", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non"), False),
}
_EMPTY = "the cell is empty; fill it in, or remove the row"
_NOTHING = ["", "NULL", "null", "\\N"]
_TOTALS = ("total", "totals", "grand_total", "sum", "summe", "gesamt")
_STORABLE = (pl.String, pl.Boolean, pl.Date, pl.Int64, pl.Float64)


def type_cells(
    sheet: Sheet,
    options: ReadOptions,
    clock_of: ClockOf,
    vehicle_ids: Collection[str],
) -> None:
    """Type every column, and fill `service_date` and `region`. Bad cells become null."""
    columns = [column for name in sheet.frame.columns if (column := sheet.table.column(name))]
    sheet.put(*(_prepared(sheet, sheet.frame[column.name], column) for column in columns))
    sheet.put(*(_storable(sheet.frame[name]) for name in own_columns(sheet)))
    numbers = NumberReader(sheet, options.decimal)
    times = TimeReader(sheet, options.date_order)
    _fill_scope(sheet, options, times)
    _refuse_totals(sheet)
    for column in columns:
        cells = sheet.frame[column.name]
        if column.required:
            sheet.mark_bad(sheet.frame[ROW].filter(cells.is_null()), column.name, _EMPTY)
        if column.kind in NUMERIC_KINDS:
            sheet.put(numbers.read(cells, column))
        elif column.kind == DATE:
            sheet.put(times.read_dates(cells))
        elif column.kind == FLAG:
            sheet.put(sheet.parse(cells.cast(pl.String), _flag, FLAG.dtype))
        elif column.kind == TEXTS:
            sheet.put(_lists(sheet, cells, vehicle_ids))
        elif column.choices:
            sheet.put(_choices(sheet, cells, column.choices))
    clocks = {region: clock_of(region) for region in sheet.frame["region"].unique()}
    times.read_instants(clocks, options.standing)


def _prepared(sheet: Sheet, cells: pl.Series, column: Column) -> pl.Series:
    """Text, unless the cells already have a type that suits the column."""
    dtype = cells.dtype
    kind = column.kind
    if (
        (dtype.is_numeric() and kind in NUMERIC_KINDS)
        or (dtype in (pl.Duration, pl.Time) and kind == SECONDS)
        or (dtype in (pl.Datetime, pl.Date) and kind in (INSTANT, DATE))
        or (dtype in (pl.List, pl.Array) and kind == TEXTS)
    ):
        return cells
    text = _as_text(sheet, cells)
    if kind in (TEXT, TEXTS):
        return _composed(text)
    if sheet.separator is None:  # a database pads its text; delimited text is trimmed already
        text = text.str.strip_chars()
    is_null = text.is_in(_NOTHING)
    return text.set(is_null, None) if is_null.any() else text


def _composed(text: pl.Series) -> pl.Series:
    """Normalise to NFC, as macOS stores an accent apart from its letter. ASCII needs nothing."""
    is_ascii = text.str.len_bytes().sum() == text.str.len_chars().sum()
    return text if is_ascii else text.str.normalize("NFC")


def _as_text(sheet: Sheet, cells: pl.Series) -> pl.Series:
    if cells.dtype.is_float():  # pandas turns whole numbers into floats where one is missing
        return cells.cast(pl.String).str.strip_suffix(".0")
    try:
        text = cells.cast(pl.String)
    except pl.exceptions.PolarsError:
        text = None
    if text is None or cells.dtype.is_nested():
        raise InputError(
            f"{sheet.source}, column {sheet.headers[cells.name]}: its type {cells.dtype} does not "
            "suit the column; cast it to text or to a number"
        )
    return text.set(empty, None) if (empty := text == "").any() else text


def _storable(cells: pl.Series) -> pl.Series:
    """A column of the user's own, in one of the few types that the catalog can merge."""
    dtype = cells.dtype
    if dtype == pl.String:
        return _composed(cells)
    if dtype in _STORABLE:
        return cells
    if isinstance(dtype, pl.Datetime):
        return cells.cast(pl.Datetime("us", "UTC" if dtype.time_zone else None))
    if dtype.is_float() or (dtype.is_integer() and dtype not in (pl.UInt64, pl.Int128)):
        return cells.cast(pl.Float64 if dtype.is_float() else pl.Int64)
    if dtype.is_decimal() or dtype == pl.Null:
        return cells
    write = (lambda value: json.dumps(value, default=str)) if dtype.is_nested() else str
    return pl.Series(cells.name, [v if v is None else write(v) for v in cells.to_list()], pl.String)


def _fill_scope(sheet: Sheet, options: ReadOptions, times: TimeReader) -> None:
    for name, stated, hint, dtype in (
        ("service_date", options.service_date, Hint("service_date"), pl.Date()),
        ("region", options.region, Hint("region"), pl.String()),
    ):
        if name not in sheet.frame:
            sheet.put(pl.lit(stated, dtype).alias(name))
            continue
        cells = sheet.frame[name]
        if name == "region":
            values = _composed(_as_text(sheet, cells))
            too_long = values.str.len_chars() > MAX_REGION_LENGTH
            sheet.mark_bad_values(values, too_long, f"is over {MAX_REGION_LENGTH} characters")
        else:
            values = times.read_dates(
                cells if cells.dtype.is_temporal() else _as_text(sheet, cells)
            )
            is_far = ~values.dt.year().is_between(SERVICE_YEARS[0], SERVICE_YEARS[-1])
            sheet.mark_bad_values(values, is_far, "is not from 1970 to 2099; check the year")
        if stated is None:
            if not options.standing:
                sheet.mark_bad(sheet.frame[ROW].filter(cells.is_null()), name, _EMPTY)
            sheet.put(values)
        elif (values != stated).any():
            raise sheet.error_at(
                cells,
                values != stated,
                f"differs from the {name} given for all rows, {stated}; leave that out to use "
                "this column, or rename the column",
                hint,
            )
        else:
            sheet.put(pl.lit(stated, dtype).alias(name))
    if options.standing and (dated := sheet.frame["service_date"].is_not_null()).any():
        raise sheet.error_at(
            sheet.frame["service_date"],
            dated,
            "is a date, but a standing table serves every date; remove the column, or load the "
            "table for its dates",
            Hint("standing"),
        )


def _refuse_totals(sheet: Sheet) -> None:
    """A last row of sums would otherwise be read as one more shipment or vehicle."""
    if sheet.table.name in ("shipments", "vehicles") and sheet.frame.height > 1:
        row, last_id = sheet.frame.select(ROW, sheet.table.key[0]).row(-1)
        if plain_name(last_id or "") in _TOTALS:
            reason = f"'{last_id}' looks like a row of totals; remove it, or give it another id"
            sheet.mark_bad(pl.Series([row]), sheet.table.key[0], reason)


def _flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise BadValue("is neither true nor false; write one of them")
    return _FLAGS[text.lower()]


def _choices(sheet: Sheet, cells: pl.Series, choices: tuple[str, ...]) -> pl.Series:
    known = {plain_name(choice): choice for choice in choices}

    def parse(text: str) -> str | None:
        name = plain_name(text)
        if name not in known and not name.endswith("_unspecified"):
            raise BadValue(f"is not an allowed value; write one of {', '.join(choices)}")
        return known.get(name)

    return sheet.parse(cells, parse, pl.String())


def _lists(sheet: Sheet, cells: pl.Series, vehicle_ids: Collection[str]) -> pl.Series:
    if cells.dtype != pl.String:
        try:
            return cells.cast(TEXTS.dtype)
        except pl.exceptions.PolarsError:
            return _as_text(sheet, cells)

    def parse(text: str) -> list[str]:
        if text in vehicle_ids:  # an id may itself hold a separator
            return [text]
        if text.startswith("[") and text.endswith("]"):
            try:
                return [str(item) for item in json.loads(text)]
            except (ValueError, RecursionError):  # as DuckDB and Python print a list
                return [item.strip("'") for item in parse(text[1:-1].strip("[]"))]
        return [item.strip() for item in re.split(r"[,;|\n]", text) if item.strip()]

    return sheet.parse(cells, parse, TEXTS.dtype)
