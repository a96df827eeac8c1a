"""`routeopt run`"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from routeopt_tables.errors import InputError, RouteoptError, RunError

from .notices import compile_if_need_be, tell
from .options import Region, date_option, warehouse_option
from .search_options import search_options

if TYPE_CHECKING:
    from routeopt_tables.warehouse import Partition, StoredRun, Warehouse


@click.command("run")
@date_option
@click.option("--region", "regions", type=Region(), multiple=True, help="[default: all regions]")
@search_options
@click.option("--warm-start", is_flag=True, help="Start from the current plan, if there is one.")
@click.option(
    "--freeze-before",
    metavar="TIME",
    help="Keep what the current plan does before this time, as 11:30 or 2027-03-15 11:30.",
)
@warehouse_option
def command(service_date: date, regions: tuple[str, ...], warehouse: str, **settings: Any) -> None:
    """Plan one date. Each region's new plan becomes current, and its old one is kept.

    A region that fails keeps its plan, and does not stop the others.
    """
    from routeopt_tables.warehouse import Partition, Warehouse

    opened = Warehouse(warehouse).require()
    if not regions and not opened.regions(service_date):
        dates = ", ".join(map(str, opened.dates()[-5:])) or "none"
        raise InputError(
            f"nothing was loaded for {service_date}; the last dates loaded are: {dates}"
        )
    chosen = dict.fromkeys(regions or opened.expected_regions(service_date))
    plan_partitions(opened, [Partition(service_date, region) for region in chosen], settings)


def plan_partitions(
    warehouse: "Warehouse", partitions: Sequence["Partition"], settings: dict[str, Any]
) -> None:
    from ..assets import RequestConfig
    from ..launch import materialise

    compile_if_need_be()
    failures: list[RouteoptError] = []
    for partition, outcome in materialise(warehouse, partitions, RequestConfig(**settings)):
        if isinstance(outcome, RouteoptError):
            failures.append(outcome)
            if len(partitions) > 1:
                tell(f"{partition} failed: {outcome}")
        else:
            describe(outcome)
            if warehouse.is_stale(partition):
                tell("  Warning: tables were loaded during the run; run it again to plan them.")
    if failures and len(partitions) == 1:
        raise failures[0]
    if failures:
        only_bad_input = sum(isinstance(f, InputError) for f in failures) == len(partitions)
        summary = f"{len(failures)} of {len(partitions)} regions failed"
        raise InputError(summary) if only_bad_input else RunError(summary)


def describe(run: "StoredRun") -> None:
    facts = run.table("plans").row(0, named=True)
    mandatory = facts["skipped_mandatory_shipment_count"]
    of_which = f" ({mandatory} mandatory)" if mandatory else ""
    click.echo(
        f"{run.partition}: cost {facts['total_cost']:,.2f}, "
        f"vehicles {facts['used_vehicle_count']}, served {facts['performed_shipment_count']}, "
        f"skipped {facts['skipped_shipment_count']}{of_which}"
    )
    for message in run.table("validation_errors")["message"]:
        tell(f"  Warning: {message}")
