"""Options that say how to read a sheet, where the sheet itself leaves that open."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cache
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from ..errors import InputError

MAX_REGION_LENGTH = 200
# A date outside these is a typing error, and would give Dagster a partition for every day between.
SERVICE_YEARS = range(1970, 2100)


class Scope(NamedTuple):
    """The date and region that rows apply to. None means every date, or every region."""

    service_date: date | None
    region: str | None


@dataclass(frozen=True)
class Clock:
    """How a region's local times become instants.

    `dst` picks a side for a time that daylight saving repeats or skips. A time of day before
    `day_start` lies on the morning after the service date.
    """

    timezone: str | None = None
    dst: Literal["earlier", "later"] | None = None
    day_start: time | None = None

    def __post_init__(self) -> None:
        if self.timezone is not None and self.timezone not in _zones():
            raise InputError(
                f"{self.timezone!r} is not a time zone; give a name such as Europe/Vaduz or UTC"
            )

    def midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), ZoneInfo(self.timezone or "UTC"))

    def over(self, other: "Clock") -> "Clock":
        """This clock, with the settings that it lacks taken from `other`."""
        return Clock(
            self.timezone or other.timezone,
            self.dst or other.dst,
            self.day_start or other.day_start,
        )


ClockOf = Callable[[str | None], Clock]  # The clock of each region.


@dataclass(frozen=True)
class ReadOptions:
    """How to read the sheets of one load. `keep` names columns that are the user's own."""

    table: str | None = None
    service_date: date | None = None
    region: str | None = None
    standing: bool = False
    encoding: str | None = None
    worksheet: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    keep: tuple[str, ...] = ()
    reject_bad_rows: bool = False


@cache
def _zones() -> set[str]:
    return available_timezones() - {"localtime", "Factory"}
