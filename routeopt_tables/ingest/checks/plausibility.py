"""Warn of sheets that are valid, but do not fit the date or time zone that they are loaded for."""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from importlib.resources import files

import polars as pl

from ...schema.declarations import INSTANT
from ..options import ClockOf
from ..sheet import Sheet

# Night work may begin in the small hours after its service date.
_LATEST_BEGINNING = timedelta(hours=30)
_FAR_DEGREES = 10
_CITY = re.compile(r"^\w\w\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t(\S+)", re.MULTILINE)


def warnings_about(sheet: Sheet, clock_of: ClockOf) -> list[str]:
    """At most one warning of each kind."""
    if sheet.table.name not in ("shipments", "vehicles", "places"):
        return []
    firsts = (next(find(sheet, clock_of), None) for find in (_other_days, _swapped_coordinates))
    return [f"{sheet.source}: {warning}" for warning in firsts if warning]


def _other_days(sheet: Sheet, clock_of: ClockOf) -> Iterator[str]:
    names = [c.name for c in sheet.frame if c.dtype == INSTANT.dtype and sheet.table.column(c.name)]
    if not names:
        return
    spans = sheet.frame.group_by("service_date", "region", maintain_order=True).agg(
        first=pl.min_horizontal(pl.col(names).min()), last=pl.max_horizontal(pl.col(names).max())
    )
    for day, region, first, last in spans.drop_nulls(["service_date", "first"]).iter_rows():
        midnight = clock_of(region).midnight(day)
        if last < midnight or first > midnight + _LATEST_BEGINNING:
            side = "before" if last < midnight else "after"
            yield f"all of its times for {day} lie {side} that date; is it the right file?"


def _swapped_coordinates(sheet: Sheet, clock_of: ClockOf) -> Iterator[str]:
    """Validation finds one swapped stop among the others. If all are swapped, the zone shows it."""
    for lat in sheet.frame.columns:
        lng = lat.removesuffix("lat") + "lng"
        if not (lat.endswith("lat") and sheet.table.column(lat) and lng in sheet.frame):
            continue
        centres = sheet.frame.group_by("region", maintain_order=True).agg(pl.mean(lat, lng))
        for region, *centre in centres.drop_nulls([lat, lng]).iter_rows():
            zone = clock_of(region).timezone
            if zone in _cities() and _is_nearer_swapped(centre, _cities()[zone]):
                yield (
                    f"{lat} and {lng} lie far from the time zone {zone}, and would not if they "
                    "were swapped; check their order"
                )


def _is_nearer_swapped(point: list[float], city: tuple[int, int]) -> bool:
    away = abs(point[0] - city[0]) + abs(point[1] - city[1])
    if_swapped = abs(point[1] - city[0]) + abs(point[0] - city[1])
    return away > _FAR_DEGREES and if_swapped < away / 4


@cache
def _cities() -> dict[str, tuple[int, int]]:
    """Where the city of each zone lies, in whole degrees."""
    listed = (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8")
    return {zone: (int(lat), int(lng)) for lat, lng, zone in _CITY.findall(listed)}
