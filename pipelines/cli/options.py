"""What the commands over a warehouse share."""

import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

import click

from .request_options import Seconds, workers_option
from .travel_options import osm_option, osrm_option


def as_typed(argument: str) -> str:
    """Under an ASCII locale, Python hands over the bytes of other letters as surrogates."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


class Date(click.ParamType):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        from routeopt_tables.ingest.options import SERVICE_YEARS

        with suppress(ValueError):
            if (day := date.fromisoformat(str(value))).year in SERVICE_YEARS:
                return day
        self.fail(f"{value!r} is not a date from 1970 to 2099, such as 2027-03-15.", param, ctx)


class Region(click.ParamType):
    name = "region"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        from routeopt_tables.ingest.options import MAX_REGION_LENGTH

        text = as_typed(value)
        if not 0 < len(text) <= MAX_REGION_LENGTH:
            self.fail(f"give a name of 1 to {MAX_REGION_LENGTH} characters.", param, ctx)
        return unicodedata.normalize("NFC", text)


def warehouse_option_with(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--warehouse",
        default=default,
        show_default=True,
        envvar="ROUTEOPT_WAREHOUSE" if default == "warehouse" else None,
        show_envvar=True,
        metavar="DIR",
        help="A folder, or an s3:// or gs:// address.",
    )


warehouse_option = warehouse_option_with("warehouse")
date_option = click.option(
    "--date", "service_date", type=Date(), required=True, help="The day, as 2027-03-15."
)
region_option = click.option("--region", type=Region(), required=True, help="The region.")
run_option = click.option(
    "--run", "run_id", metavar="ID", help="Any stored run, in place of the current one."
)

_SEARCH_OPTIONS = (
    click.option(
        "--timeout",
        "timeout_s",
        type=Seconds(0, 10**6, min_open=True),
        metavar="S",
        help="The most seconds that a region's search may take.",
    ),
    click.option(
        "--use-all-time",
        "search_mode",
        flag_value="CONSUME_ALL_AVAILABLE_TIME",
        default=None,
        help="Search until the timeout, not for an amount of work set by the size.",
    ),
    workers_option,
    click.option("--seed", type=click.IntRange(0, 2**32 - 1), help="Seed of the search."),
    click.option(
        "--geodesic",
        "geodesic_meters_per_second",
        type=Seconds(1, 10**6),
        metavar="M_PER_S",
        help="Travel in straight lines at this speed.",
    ),
    osrm_option,
    osm_option,
)


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Flags that override routeopt.toml. Each is named after its field of `Settings`."""
    for option in reversed(_SEARCH_OPTIONS):
        command = option(command)
    return command
