"""Decide which times of day lie on the morning after the service date.

Each frame has a sheet's time columns, as microseconds since that date's midnight.
"""

from datetime import time

import polars as pl

_MINUTE_US = 60_000_000
_HOUR_US = 60 * _MINUTE_US
_DAY_US = 24 * _HOUR_US
# A longer window, such as 12:00 to 08:00, is more likely an error, and is left for validation.
_LONGEST_NIGHT_US = 16 * _HOUR_US
_WINDOW_PREFIXES = ("start_", "end_", "pickup_", "delivery_", "break_", "")


def from_day_start(times: pl.DataFrame, rows: pl.Series, day_start: time) -> pl.DataFrame:
    """In these rows, move each time before `day_start` to the next day."""
    is_early = rows & (pl.all() < (day_start.hour * 60 + day_start.minute) * _MINUTE_US)
    return times.with_columns(pl.all() + _a_day_if(is_early))


def across_midnight(times: pl.DataFrame) -> pl.DataFrame:
    """Where a shift, a ride or a window closes before it opens, it closes on the next day."""
    every = times.columns
    shift = ["start_earliest", "start_latest"], ["end_latest", "end_earliest"]
    ride = ["pickup_earliest", "pickup_latest"], ["delivery_latest", "delivery_earliest"]
    times = _close_next_day(times, *shift, within=every, longest_us=_DAY_US)
    times = _close_next_day(times, *ride, within=every)
    for prefix in _WINDOW_PREFIXES:
        own = [name for name in every if name.startswith(prefix)]
        times = _close_next_day(times, [f"{prefix}earliest"], [f"{prefix}latest"], within=own)
    return times


def _close_next_day(
    times: pl.DataFrame,
    opening: list[str],
    closing: list[str],
    within: list[str],
    longest_us: int = _LONGEST_NIGHT_US,
) -> pl.DataFrame:
    """Move the close of a span to the next day, if the span then lasts at most `longest_us`.

    The span runs from the first `opening` column that is set to the first `closing` one. The times
    `within` it also move, if they are nearer to its close than to its opening.
    """
    opening, closing = ([name for name in names if name in times] for names in (opening, closing))
    if not opening or not closing:
        return times
    opens = pl.coalesce(opening)
    closes = pl.coalesce(closing)
    is_overnight = closes + _DAY_US - opens <= longest_us

    def moved(name: str) -> pl.Expr:
        is_early = pl.lit(True) if name == closing[0] else pl.col(name) * 2 < opens + closes
        return pl.col(name) + _a_day_if(is_overnight & is_early)

    return times.with_columns(map(moved, within))


def _a_day_if(condition: pl.Expr) -> pl.Expr:
    return pl.when(condition).then(pl.lit(_DAY_US, pl.Int64)).otherwise(0)
