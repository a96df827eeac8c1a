"""The types of the flags' values, and the flags that select a warehouse and a partition."""

import unicodedata
from contextlib import suppress
from datetime import date
from typing import Any

import click

from routeopt_tables.settings import DECLARATIONS


def as_typed(argument: str) -> str:
    """Decode an argument as UTF-8. In an ASCII locale, Python leaves other letters undecoded."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


class NumberSetting(click.ParamType):
    """The value of a numeric field of `Settings`, within that field's bounds."""

    name = "number"

    def __init__(self, setting: str) -> None:
        self._declared = DECLARATIONS[setting]

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._declared.checked(self._declared.kind(value))
        except ValueError:
            self.fail(f"{value} is not {self._declared.wanted}.", param, ctx)


def number_option(flag: str, setting: str, metavar: str, note: str = "", **more: Any) -> Any:
    """The flag of a numeric setting. `note` is added to the setting's own description."""
    meaning = f"{DECLARATIONS[setting].meaning} {note}".rstrip()
    return click.option(
        flag, setting, type=NumberSetting(setting), metavar=metavar, help=meaning, **more
    )


class Date(click.ParamType):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        from routeopt_tables.ingest.options import SERVICE_YEARS

        with suppress(ValueError):
            if (day := date.fromisoformat(str(value))).year in SERVICE_YEARS:
                return day
        years = f"from {SERVICE_YEARS[0]} to {SERVICE_YEARS[-1]}"
        self.fail(f"{value!r} is not a date {years}, such as 2027-03-15.", param, ctx)


class RegionName(click.ParamType):
    name = "region"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        from routeopt_tables.ingest.options import MAX_REGION_LENGTH

        text = as_typed(value)
        if not 0 < len(text) <= MAX_REGION_LENGTH:
            self.fail(f"give a name of 1 to {MAX_REGION_LENGTH} characters.", param, ctx)
        return unicodedata.normalize("NFC", text)


def location(argument: str) -> str:
    """Refuse empty text, or an unset shell variable would select the current folder."""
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
region_option = click.option("--region", type=RegionName(), required=True, help="The region.")
