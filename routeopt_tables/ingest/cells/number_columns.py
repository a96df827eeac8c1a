"""Columns of numbers and lengths of time, and the decimal mark that a sheet uses."""

from functools import cached_property, partial

import polars as pl

from ...errors import Hint
from ...schema.declarations import INTEGER, NUMBER, SECONDS, Column
from ..sheet import Sheet
from .number_text import NOT_A_NUMBER, parse_duration, parse_load_or_own_column, parse_quantity

NUMERIC_KINDS = (INTEGER, NUMBER, SECONDS)

# Each may be followed by a unit. `1,500` reads either way, and `1,500,000` has no decimal mark.
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}(?:\s*\p{L}.*)?$"
_LAST_MARK = r"^[+-]?[\d.,'’\s]*?([.,])\d+(?:[eE][+-]?\d+)?(?:\s*\p{L}.*)?$"  # noqa: RUF001
_ONLY_GROUPS = r"^[+-]?\d{1,3}(?:[.,]\d{3}){2,}$"
_CURRENCY = r"(?i)^(?:\p{Sc}|chf|eur|usd|gbp)\s*|\s*(?:\p{Sc}|chf|eur|usd|gbp)$"


class NumberReader:
    """Reads the numeric columns of one sheet, which share their decimal mark."""

    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self._sheet = sheet
        self._decimal = decimal
        self._text = [
            _without_currency(cells)
            for cells in sheet.frame
            if cells.dtype == pl.String
            and (column := sheet.table.column(cells.name))
            and column.kind in NUMERIC_KINDS
        ]

    def read(self, cells: pl.Series, column: Column) -> pl.Series:
        if cells.dtype == pl.String:
            if column.kind != NUMBER:
                exact = cells.cast(pl.Int64, strict=False)
                if exact.null_count() == cells.null_count():
                    return exact
            numbers = self._from_text(_without_currency(cells), column)
        elif cells.dtype == pl.Duration:
            numbers = cells.dt.total_microseconds() / 1e6
        elif cells.dtype == pl.Time:
            numbers = cells.to_physical() / 1e9
        elif cells.dtype.is_signed_integer() and cells.dtype != pl.Int128:
            return cells.cast(column.kind.dtype)
        else:
            numbers = cells.cast(pl.Float64)
        return self._checked(cells, numbers, column)

    def _checked(self, cells: pl.Series, numbers: pl.Series, column: Column) -> pl.Series:
        sheet = self._sheet
        finite = numbers.is_finite()
        sheet.mark_bad_values(cells, ~finite, NOT_A_NUMBER)
        if column.kind == NUMBER:
            return numbers
        # A float holds whole numbers exactly only up to 2**53; larger ones come from the cells.
        plain = cells.cast(pl.Int64, strict=False) if cells.dtype == pl.String else None
        whole = numbers.round(mode="half_away_from_zero").cast(pl.Int64, strict=False)
        whole = whole if plain is None else plain.fill_null(whole)
        sheet.mark_bad_values(cells, finite & whole.is_null(), "is too large; use a larger unit")
        fractional = finite & (numbers != numbers.floor())
        if sheet.table.name == "matrices" and fractional.any():
            sheet.notices.append(f"{sheet.source}: {column.name} was rounded to whole seconds")
        elif "load" in column.name:
            sheet.mark_bad_values(
                cells,
                fractional,
                "is not a whole number, and loads are never rounded; count in a smaller unit in "
                "both shipments and vehicles, as in load_g and max_load_g",
            )
        else:
            shown = numbers if cells.dtype.is_temporal() else cells
            sheet.mark_bad_values(shown, fractional, "is not a whole number; round it")
        return whole

    def _from_text(self, cells: pl.Series, column: Column) -> pl.Series:
        mark = self._decimal or self._mark_of(cells)
        if mark is None:
            if (unclear := cells.str.contains(_EITHER_WAY)).any():
                raise self._sheet.error_at(
                    cells,
                    unclear,
                    "may hold a decimal mark or a thousands separator; write such numbers in a "
                    "form that reads only one way, such as 1500 or 1.5000",
                    Hint("decimal"),
                )
            mark = "."
        plain = cells if mark == "." else cells.str.replace_many([".", ","], ["?", "."])
        numbers = plain.cast(pl.Float64, strict=False)
        if numbers.null_count() == cells.null_count():
            return numbers
        rest = cells.set(numbers.is_not_null(), None)
        parse = parse_duration if column.kind == SECONDS else parse_quantity
        if column.name.startswith("load_") and numbers.is_null().all():
            parse = partial(parse_load_or_own_column, column=column.name)
        unit = column.name.rpartition("_")[2]
        slow = self._sheet.parse(rest, lambda text: parse(text, mark, unit), pl.Float64())
        return numbers.fill_null(slow)

    def _mark_of(self, cells: pl.Series) -> str | None:
        """The decimal mark that this column uses, or else the other columns; None if unclear."""
        separator = self._sheet.separator
        if separator != ";" and not self._has_commas:
            return "."
        if separator is None and not cells.str.contains(r",|\.\d\d0$").any():
            return "."  # numeric cells of a workbook, which never have trailing zeros
        marks = self._marks[cells.name] or set().union(*self._marks.values())
        if len(marks) != 1:
            return None
        # Semicolons suggest decimal commas, so `2,500` stays ambiguous despite points elsewhere.
        if separator == ";" and marks == {"."} and cells.str.contains(",", literal=True).any():
            return None
        return next(iter(marks))

    @cached_property
    def _has_commas(self) -> bool:
        found = pl.DataFrame(self._text).select(pl.all().str.contains(",", literal=True).any())
        return any(column.item() for column in found)

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        """The decimal marks in each column's unambiguous cells."""
        marks = {}
        for cells in self._text:
            sample = cells.drop_nulls().head(20_000)
            is_clear = ~sample.str.contains(_ONLY_GROUPS)
            if not cells.name.endswith(("lat", "lng")):  # degrees never run to thousands
                is_clear &= ~sample.str.contains(_EITHER_WAY)
            shown = sample.filter(is_clear).str.extract(_LAST_MARK)
            marks[cells.name] = set(shown.drop_nulls().unique())
        return marks


def _without_currency(cells: pl.Series) -> pl.Series:
    """Remove currency symbols, which a spreadsheet saves along with a cost."""
    if "cost" not in cells.name or not cells.str.contains(_CURRENCY).any():
        return cells
    bare = cells.str.replace(_CURRENCY, "")
    return bare.zip_with(bare != "", cells)
