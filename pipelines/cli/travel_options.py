"""The flags that name a source of travel."""

import math
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from routeopt_tables.errors import InputError

from .notices import tell_note
from .options import Number

if TYPE_CHECKING:
    import polars as pl

    from routeopt_tables.travel import TravelSource

Command = Callable[..., Any]


def _urls_by_mode(
    context: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, str] | None:
    urls: dict[str, str] = {}
    for value in values:
        mode, _, url = value.partition("=")
        mode, url = (mode.lower(), url) if url and mode.isalpha() else ("driving", value)
        if urls.setdefault(mode, url) != url:
            raise click.BadParameter(f"two servers are given for {mode}; write walking=URL.")
    return urls or None


geodesic_option = click.option(
    "--geodesic",
    "geodesic_meters_per_second",
    type=Number(1, math.inf, max_open=True),
    metavar="M_PER_S",
    help="Travel in straight lines at this speed; 10 is 36 km/h.",
)
osrm_option = click.option(
    "--osrm",
    multiple=True,
    callback=_urls_by_mode,
    metavar="[MODE=]URL",
    help="Real roads from an OSRM server. MODE is driving (the default) or walking.",
)
osm_option = click.option(
    "--osm",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True),
    help="Real roads from an OpenStreetMap file (.osm.pbf), with no server.",
)
_TABLE_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_REQUEST_OPTIONS = (
    geodesic_option,
    osrm_option,
    osm_option,
    click.option("--places", type=_TABLE_FILE, help="With roads: coordinates of place ids."),
    click.option("--speed-factors", type=_TABLE_FILE, help="With roads: a table of speed factors."),
)


def travel_options(command: Command) -> Command:
    """Give a command that takes requests one argument, `travel`, for all of these flags."""

    @wraps(command)
    def with_travel(
        geodesic_meters_per_second: float | None,
        osrm: dict[str, str] | None,
        osm: str | None,
        places: Path | None,
        speed_factors: Path | None,
        **arguments: Any,
    ) -> Any:
        travel = _travel(geodesic_meters_per_second, osrm, osm, places, speed_factors)
        return command(travel=travel, **arguments)

    for option in reversed(_REQUEST_OPTIONS):
        option(with_travel)
    return with_travel


def _travel(
    geodesic: float | None,
    osrm: dict[str, str] | None,
    osm: str | None,
    places: Path | None,
    speed_factors: Path | None,
) -> "TravelSource | None":
    if sum(source is not None for source in (geodesic, osrm, osm)) > 1:
        raise InputError("--geodesic, --osrm and --osm are each a source of travel; give one")
    if osrm or osm:
        from routeopt_tables.travel.roads import RoadTravel

        return RoadTravel(
            osrm,
            osm=osm,
            places=_read("places", places),
            speed_factors=_read("speed_factors", speed_factors),
        )
    if places or speed_factors:
        raise InputError("--places and --speed-factors go with roads; add --osrm or --osm")
    if geodesic is None:
        return None
    from routeopt_tables.travel import GeodesicTravel

    return GeodesicTravel(geodesic)


def _read(table: str, path: Path | None) -> "pl.DataFrame | None":
    if path is None:
        return None
    from routeopt_tables.ingest import Clock, ReadOptions, typed_tables

    tables, _, notices = typed_tables({table: path}, ReadOptions(), Clock())
    for notice in notices:
        tell_note(notice)
    return tables[table]
