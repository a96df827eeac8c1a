"""What the commands that read a stored run share: picking it, exporting it and naming files."""

import re
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from routeopt_tables.errors import InputError

from .options import Date, RegionName

if TYPE_CHECKING:
    from routeopt_tables.api.mapping.exporting import Exported
    from routeopt_tables.warehouse import Partition, StoredRun, Warehouse

_OPTIONS = (
    click.option("--date", "service_date", type=Date(), help="The day, as 2027-03-15."),
    click.option("--region", type=RegionName(), help="Needed if the day has plans for several."),
    click.option("--run", "run_id", metavar="ID", help="Any stored run, in place of these two."),
)


def run_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def check_choice(service_date: date | None, region: str | None, run_id: str | None) -> None:
    if bool(run_id) == bool(service_date) or (run_id and region):
        raise click.UsageError("Give --date, with --region if there are several, or --run.")


def chosen_partition(warehouse: "Warehouse", service_date: date, region: str | None) -> "Partition":
    """With no region, the one partition of the date that has a plan."""
    from routeopt_tables.warehouse import Partition

    if region is not None:
        return Partition(service_date, region)
    expected = (Partition(service_date, name) for name in warehouse.expected_regions(service_date))
    planned = [partition for partition in expected if warehouse.current_record(partition)]
    if not planned:
        raise InputError(f"there is no plan for {service_date}; make one with `routeopt run`")
    if len(planned) > 1:
        regions = [partition.region for partition in planned]
        raise InputError(f"{service_date} has plans for {regions}; choose one with --region")
    return planned[0]


def export_run(run: "StoredRun") -> "Exported":
    """The run's inputs and plan as a request and a response."""
    from routeopt_tables.api.mapping.exporting import export_partition
    from routeopt_tables.plan import Plan
    from routeopt_tables.warehouse.past_settings import past_settings

    speed = past_settings(run).geodesic_meters_per_second
    return export_partition(run.inputs(), run.day_start, Plan.from_tables(run.plan()), speed)


def file_stem(partition: "Partition") -> str:
    from routeopt_tables.warehouse.layout import region_key

    day, region = partition
    return f"{day}-{region if re.fullmatch(r'[a-z0-9_-]+', region) else region_key(region)}"
