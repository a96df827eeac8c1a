"""The flags that steer a search."""

from collections.abc import Callable
from typing import Any

import click

from routeopt_tables.limits import MAX_WORKERS
from routeopt_tables.settings import ALL_TIME, DEFAULT_SEED

from .options import number_option
from .travel_options import geodesic_option, osm_option, osrm_option

timeout_option = number_option("--timeout", "timeout_s", "S")
workers_option = number_option("--workers", "workers", "N", "[default: all cores]")
seed_option = number_option("--seed", "seed", "N", default=DEFAULT_SEED)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, MAX_WORKERS),
    metavar="N",
    help="Plans made at once. [default: all cores]",
)

_SETTINGS = (
    timeout_option,
    click.option(
        "--use-all-time",
        "search_mode",
        flag_value=ALL_TIME,
        default=None,
        help="Search until the timeout, not for an amount of work set by the size.",
    ),
    workers_option,
    number_option("--seed", "seed", "N"),
    geodesic_option,
    osrm_option,
    osm_option,
)


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Flags that override routeopt.toml. Each is named after its field of `Settings`."""
    for option in reversed(_SETTINGS):
        command = option(command)
    return command
