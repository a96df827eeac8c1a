"""Columns of dates and times: zones, daylight saving and times of day."""

from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from ...errors import Hint, Message
from ...schema.declarations import INSTANT
from ..options import Clock
from ..sheet import ROW, Sheet
from .midnight import across_midnight, from_day_start
from .time_text import Form, UnclearOrder, order_shown, parse_date, parse_time

_STAMP = pl.Struct({"form": pl.UInt8, "us": pl.Int64})


class TimeReader:
    """Reads the dates and times of one sheet, which share their order of day and month."""

    def __init__(self, sheet: Sheet, date_order: str | None) -> None:
        self._sheet = sheet
        self._stated_order = date_order
        self._cells = {
            cells.name: cells
            for cells in sheet.frame
            if (column := sheet.table.column(cells.name)) and column.kind == INSTANT
        }
        self._dates = sheet.frame.get_column("service_date", default=None)

    def read_dates(self, cells: pl.Series) -> pl.Series:
        if cells.dtype == pl.Date:
            return cells
        if isinstance(cells.dtype, pl.Datetime):
            cells = cells.dt.replace_time_zone(None)
        return self._parse(cells.cast(pl.String), parse_date, pl.Date())

    def read_instants(self, clocks: Mapping[str | None, Clock], standing: bool) -> None:
        """Type every column of instants. Those of a standing table become `HH:MM:SS`."""
        if not self._cells:
            return
        stamps = {name: self._stamps(cells) for name, cells in self._cells.items()}
        times_of_day = self._times_of_day(stamps, clocks)
        for name, stamp in stamps.items():
            cells = self._cells[name]
            self._require_zone(cells, stamp["form"] != Form.INSTANT, clocks)
            if standing:
                self._sheet.mark_bad_values(
                    cells,
                    stamp["form"] != Form.NEEDS_DATE_AND_ZONE,
                    "has a date, but a standing table serves every date; write 08:00 alone",
                )
                self._sheet.put(times_of_day.select(_as_text(name)).to_series())
            else:
                self._sheet.put(self._instants(cells, stamp, times_of_day[name], clocks))

    @cached_property
    def _order(self) -> str | None:
        columns = [c for c in (*self._cells.values(), self._dates) if c is not None]
        texts = (t for c in columns if c.dtype == pl.String for t in c.drop_nulls().unique())
        return self._stated_order or order_shown(texts)

    def _parse(
        self, cells: pl.Series, parser: Callable[[str, str | None], Any], dtype: pl.DataType
    ) -> pl.Series:
        def parse(text: str) -> Any:
            try:
                return parser(text, self._stated_order)
            except UnclearOrder:
                if self._order is not None:
                    return parser(text, self._order)
            raise self._sheet.error_at(
                cells,
                cells == text,
                "is ambiguous: the day or the month may come first; write dates like 2027-03-15",
                Hint("date_order"),
            )

        return self._sheet.parse(cells, parse, dtype)

    def _stamps(self, cells: pl.Series) -> pl.DataFrame:
        """The form of each cell, and its microseconds since 1970 or since midnight."""
        if isinstance(cells.dtype, pl.Datetime):
            form = Form.INSTANT if cells.dtype.time_zone else Form.NEEDS_ZONE
            us = cells.dt.epoch("us").to_frame("us")
            return us.with_columns(form=pl.when(pl.col("us").is_not_null()).then(int(form)))

        def parse(text: str, order: str | None) -> dict[str, int]:
            form, since = parse_time(text, order)
            return {"form": int(form), "us": since // timedelta(microseconds=1)}

        return self._parse(cells.cast(pl.String), parse, _STAMP).struct.unnest()

    def _times_of_day(
        self, stamps: dict[str, pl.DataFrame], clocks: Mapping[str | None, Clock]
    ) -> pl.DataFrame:
        """Microseconds since the service date's midnight, for the cells that name no date."""
        alone = pl.when(pl.col("form") == int(Form.NEEDS_DATE_AND_ZONE)).then("us")
        times = pl.DataFrame({name: stamp.select(alone)["us"] for name, stamp in stamps.items()})
        if all(column.null_count() == len(column) for column in times):
            return times
        for region, clock in clocks.items():
            if clock.day_start:
                in_region = self._sheet.frame["region"].eq_missing(region)
                times = from_day_start(times, in_region, clock.day_start)
        return across_midnight(times)

    def _require_zone(
        self, cells: pl.Series, is_local: pl.Series, clocks: Mapping[str | None, Clock]
    ) -> None:
        for region, clock in clocks.items():
            if clock.timezone is None:
                where = is_local & self._sheet.frame["region"].eq_missing(region)
                if where.any():
                    raise self._sheet.error_at(
                        cells,
                        where,
                        "is a local time, and no time zone is given; give a timezone such as "
                        "Europe/Vaduz (a warehouse can set it in routeopt.toml)",
                        Hint("timezone"),
                    )

    def _instants(
        self,
        cells: pl.Series,
        stamp: pl.DataFrame,
        time_of_day: pl.Series,
        clocks: Mapping[str | None, Clock],
    ) -> pl.Series:
        frame = self._sheet.frame
        us = stamp["us"]
        if time_of_day.null_count() < len(time_of_day):
            if frame["service_date"].null_count() == frame.height:
                raise self._sheet.error_at(
                    cells, time_of_day.is_not_null(), "has no date; add one, or give service_date"
                )
            midnight = frame["service_date"].dt.epoch("us")
            us = (midnight + time_of_day).zip_with(time_of_day.is_not_null(), us)
        wall = us.cast(pl.Datetime("us")).alias(cells.name)
        instants = wall.dt.replace_time_zone("UTC")
        for clock in set(clocks.values()):
            regions = [region for region, other in clocks.items() if other == clock]
            is_local = (stamp["form"] != Form.INSTANT).fill_null(False)
            if len(regions) < len(clocks):
                is_local &= frame["region"].is_in(regions, nulls_equal=True)
            if is_local.any():
                placed = _localize(self._sheet, wall.set(~is_local, None), clock)
                instants = placed.zip_with(is_local, instants)
        return instants


def on_date(sheet: Sheet, day: date, clock: Clock) -> None:
    """Place the times of day of a standing table on one date."""
    sheet.put(pl.lit(day).alias("service_date"), pl.lit(None, pl.String).alias("region"))
    TimeReader(sheet, None).read_instants({None: clock}, standing=False)
    sheet.frame = sheet.frame.drop("service_date", "region")


def _localize(sheet: Sheet, wall: pl.Series, clock: Clock) -> pl.Series:
    """The instants at which a zone's clocks show the given times."""
    zone = clock.timezone or "UTC"
    distinct = wall.drop_nulls().unique()
    placed = distinct.dt.replace_time_zone(zone, ambiguous="null", non_existent="null")
    placed = placed.dt.convert_time_zone("UTC")
    for position in placed.is_null().arg_true():
        shown: datetime = distinct[position]
        first, second = (
            shown.replace(tzinfo=ZoneInfo(zone), fold=f).astimezone(UTC) for f in (0, 1)
        )
        if clock.dst:
            placed[position] = (min if clock.dst == "earlier" else max)(first, second)
        else:
            reason = (
                f"'{shown}' is a time that daylight saving "
                f"{'repeats' if first < second else 'skips'} in {zone}; add its UTC offset "
                '(a warehouse can set dst to "earlier" or "later" in routeopt.toml)'
            )
            rows = sheet.frame[ROW].filter(wall == shown)
            sheet.mark_bad(rows, wall.name, Message(reason, Hint("dst")))
    return wall.replace_strict(distinct, placed, default=None, return_dtype=placed.dtype)


def _as_text(name: str) -> pl.Expr:
    seconds = pl.col(name) // 1_000_000
    parts = (seconds // 3_600, seconds // 60 % 60, seconds % 60)
    return pl.concat_str([p.cast(pl.String).str.zfill(2) for p in parts], separator=":").alias(name)
