"""The kinds of value that flags take, and the flags that pick from a warehouse."""

import math
import unicodedata
from contextlib import suppress
from datetime import date
from typing import Any

import click


def as_typed(argument: str) -> str:
    """Under an ASCII locale, Python hands over the bytes of other letters as surrogates."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


class Number(click.FloatRange):
    """click's own range lets `nan` through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail("nan is not a number.", param, ctx)
        return number


class Date(click.ParamType):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        from routeopt_tables.ingest.options import SERVICE_YEARS

        with suppress(ValueError):
            if (day := date.fromisoformat(str(value))).year in SERVICE_YEARS:
                return day
        years = f"from {SERVICE_YEARS[0]} to {SERVICE_YEARS[-1]}"
        self.fail(f"{value!r} is not a date {years}, such as 2027-03-15.", param, ctx)


class Region(click.ParamType):
    name = "region"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        from routeopt_tables.ingest.options import MAX_REGION_LENGTH

        text = as_typed(value)
        if not 0 < len(text) <= MAX_REGION_LENGTH:
            self.fail(f"give a name of 1 to {MAX_REGION_LENGTH} characters.", param, ctx)
        return unicodedata.normalize("NFC", text)


def location(argument: str) -> str:
    """An unset shell variable must not make a warehouse of the current folder."""
    if not argument.strip():
        raise ValueError("it is empty; give a folder, or . for the current one.")
    return argument


warehouse_option = click.option(
    "--warehouse",
    type=location,
    default="warehouse",
    show_default=True,
    envvar="ROUTEOPT_WAREHOUSE",
    show_envvar=True,
    metavar="DIR",
    help="A folder, or an s3:// or gs:// address.",
)
date_option = click.option(
    "--date", "service_date", type=Date(), required=True, help="The day, as 2027-03-15."
)
region_option = click.option("--region", type=Region(), required=True, help="The region.")
