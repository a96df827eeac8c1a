"""The table `speed_factors` as a function of time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..model import Model
from ..schema.travel import WEEKDAYS

_DAY_MINUTES = 24 * 60
_WEEK_MINUTES = 7 * _DAY_MINUTES


@dataclass(frozen=True)
class Speeds:
    """`factors[k]` applies from `changes[k - 1]` to `changes[k]`. The first and last are open."""

    changes: Sequence[int]
    factors: NDArray[np.float64]

    def driving_s(self, leaves: int, free_s: float, breaks: Sequence[tuple[int, int]]) -> int:
        """Driving time on a leg that takes `free_s` at factor 1, pausing for breaks.

        The speed changes during the leg, so a vehicle that leaves later never arrives earlier.
        """
        time = leaves
        driven_s = 0
        pauses = [(start, length) for start, length in breaks if start >= leaves]
        while True:
            if pauses and pauses[0][0] <= time:
                time += pauses.pop(0)[1]
                continue
            period = bisect_right(self.changes, time)
            ends = [*self.changes[period : period + 1], *(start for start, _ in pauses[:1])]
            factor = float(self.factors[period])
            if not ends or free_s <= (min(ends) - time) * factor:
                return int(driven_s + free_s / factor + 0.5)
            stretch_s = min(ends) - time
            time += stretch_s
            driven_s += stretch_s
            free_s -= stretch_s * factor


def speeds_of(model: Model) -> Speeds | None:
    """None if the model has no speed factors, or does not consider traffic."""
    table = model["speed_factors"]
    if table.is_empty() or model.request_options["consider_road_traffic"] is False:
        return None
    minutes = pl.int_range(model.start // 60, model.end // 60 + 1, eager=True)
    local = (
        (minutes * 60_000).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(table["timezone"][0])
    )
    day, hour, minute = (
        part.cast(pl.Int64).to_numpy()
        for part in (local.dt.weekday(), local.dt.hour(), local.dt.minute())
    )
    factors = _week(table)[(day - 1) * _DAY_MINUTES + hour * 60 + minute]
    changes = np.flatnonzero(np.diff(factors)) + 1
    return Speeds((minutes.to_numpy()[changes] * 60).tolist(), factors[np.append(0, changes)])


def _week(table: pl.DataFrame) -> NDArray[np.float64]:
    """The factor of each minute from Monday 00:00."""
    factors = np.ones(_WEEK_MINUTES)
    for row in table.iter_rows(named=True):
        opens = _minute_of(row["from_time"])
        length = (_minute_of(row["until_time"]) - opens) % _DAY_MINUTES or _DAY_MINUTES
        for day, name in enumerate(WEEKDAYS):
            if row["weekday"] in (None, name):
                span = day * _DAY_MINUTES + opens + np.arange(length)
                factors[span % _WEEK_MINUTES] = row["speed_factor"]
    return factors


def _minute_of(time_of_day: str | None) -> int:
    hours, minutes, *_ = (time_of_day or "0:00").split(":")
    return int(hours) * 60 + int(minutes)
