"""The flags that name a source of travel."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from routeopt_tables.errors import InputError
from routeopt_tables.settings import DECLARATIONS, TRAVEL_SETTINGS, Settings

from .notices import tell_note
from .options import number_option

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


geodesic_option = number_option("--geodesic", "geodesic_meters_per_second", "M_PER_S")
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
    help=DECLARATIONS["osm"].meaning,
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
    """Add the travel flags to a command that takes requests.

    The command gets two arguments: `settings`, which holds each of its flags that is a setting,
    and `travel`, the source that they name.
    """

    @wraps(command)
    def with_travel(places: Path | None, speed_factors: Path | None, **arguments: Any) -> Any:
        if sum(arguments[name] is not None for name in TRAVEL_SETTINGS) > 1:
            raise InputError("--geodesic, --osrm and --osm are each a source of travel; give one")
        settings = Settings(**{name: arguments.pop(name, None) for name in DECLARATIONS})
        travel = _travel(settings, places, speed_factors)
        return command(settings=settings, travel=travel, **arguments)

    for option in reversed(_REQUEST_OPTIONS):
        option(with_travel)
    return with_travel


def _travel(
    settings: Settings, places: Path | None, speed_factors: Path | None
) -> "TravelSource | None":
    if (places or speed_factors) and not (settings.osrm or settings.osm):
        raise InputError("--places and --speed-factors go with roads; add --osrm or --osm")
    if not settings.names_travel:
        return None
    from routeopt_tables.stages import travel_of

    return travel_of(
        settings,
        places=_read("places", places),
        speed_factors=_read("speed_factors", speed_factors),
    )


def _read(table: str, path: Path | None) -> "pl.DataFrame | None":
    if path is None:
        return None
    from routeopt_tables.ingest import Clock, ReadOptions, typed_tables

    tables, _, notices = typed_tables({table: path}, ReadOptions(), Clock())
    for notice in notices:
        tell_note(notice)
    return tables[table]
