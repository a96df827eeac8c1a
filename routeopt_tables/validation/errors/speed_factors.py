"""Rules for the table `speed_factors`."""

from zoneinfo import available_timezones

import polars as pl

from ...model import Model
from ..codes import Code
from ..rule import Checks, Rule

_TABLE = "speed_factors"
_TIME_OF_DAY = r"^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)(:00)?$"
_LOWEST_FACTOR = 0.01
_HIGHEST_FACTOR = 10


def check(model: Model) -> Checks:
    if model[_TABLE].is_empty():
        return
    zone = pl.col("timezone")
    problems = [
        *(
            (name, ~pl.col(name).str.contains(_TIME_OF_DAY), "must be a time of day such as 07:30")
            for name in ("from_time", "until_time")
        ),
        (
            "speed_factor",
            ~pl.col("speed_factor").is_between(_LOWEST_FACTOR, _HIGHEST_FACTOR),
            f"must be from {_LOWEST_FACTOR} to {_HIGHEST_FACTOR}; 0.5 is half the usual speed",
        ),
        ("timezone", ~zone.is_in(available_timezones()), "must be a name such as Europe/Vaduz"),
        ("timezone", zone != zone.first(), "must be the same in all rows"),
    ]
    for column, broken, words in problems:
        yield Rule(Code.SHIPMENT_MODEL_ERROR, _TABLE, column, broken, f"{{{column}}} {words}.")
