"""The flags that steer a search."""

from collections.abc import Callable
from typing import Any

import click

from routeopt_tables.limits import MAX_SEED, MAX_TIMEOUT_S, MAX_WORKERS

from .options import Number
from .travel_options import geodesic_option, osm_option, osrm_option

_SEED = click.IntRange(0, MAX_SEED)
_CORES = click.IntRange(1, MAX_WORKERS)

timeout_option = click.option(
    "--timeout",
    "timeout_s",
    type=Number(0, MAX_TIMEOUT_S, min_open=True),
    metavar="S",
    help="The most seconds for one plan, in place of the input's own timeout.",
)
workers_option = click.option(
    "--workers", type=_CORES, metavar="N", help="Threads. [default: all cores]"
)
jobs_option = click.option(
    "--jobs", type=_CORES, metavar="N", help="Plans made at once. [default: all cores]"
)
seed_option = click.option("--seed", type=_SEED, default=0, metavar="N", help="Seed of the search.")

_SETTINGS = (
    timeout_option,
    click.option(
        "--use-all-time",
        "search_mode",
        flag_value="CONSUME_ALL_AVAILABLE_TIME",
        default=None,
        help="Search until the timeout, not for an amount of work set by the size.",
    ),
    workers_option,
    click.option("--seed", type=_SEED, metavar="N", help="Seed of the search."),
    geodesic_option,
    osrm_option,
    osm_option,
)


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Flags that override routeopt.toml. Each is named after its field of `Settings`."""
    for option in reversed(_SETTINGS):
        command = option(command)
    return command
