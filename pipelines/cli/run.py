"""`routeopt run`"""

from collections.abc import Sequence
from contextlib import closing
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from routeopt_tables.errors import InputError, RouteoptError, RunError

from .flags import with_flags
from .interrupts import ctrl_c_sets
from .notices import compile_if_need_be, tell
from .options import RegionName, date_option, warehouse_option
from .search_options import jobs_option, search_options

if TYPE_CHECKING:
    from routeopt_tables.warehouse import Partition, StoredRun, Warehouse


@click.command("run")
@date_option
@click.option(
    "--region", "regions", type=RegionName(), multiple=True, help="[default: all regions]"
)
@search_options
@jobs_option
@click.option("--warm-start", is_flag=True, help="Start from the current plan, if there is one.")
@click.option(
    "--freeze-before",
    metavar="TIME",
    help="Keep what the current plan does before this time, as 11:30 or 2027-03-15 11:30.",
)
@warehouse_option
def command(
    service_date: date, regions: tuple[str, ...], jobs: int | None, warehouse: str, **settings: Any
) -> None:
    """Plan one date. Each region's new plan becomes current, and its old one is kept.

    A region that fails keeps its plan, and does not stop the others. Ctrl-C publishes the best
    plans so far of the regions under way. A second Ctrl-C aborts, and publishes nothing.
    """
    from routeopt_tables.warehouse import Partition, Warehouse

    opened = Warehouse(warehouse).require()
    chosen = dict.fromkeys(regions or _all_regions(opened, service_date))
    plan_partitions(opened, [Partition(service_date, region) for region in chosen], settings, jobs)


def _all_regions(warehouse: "Warehouse", service_date: date) -> list[str]:
    from routeopt_tables.warehouse.warehouse import RECENT_DAYS

    if not warehouse.regions(service_date):
        dates = ", ".join(map(str, warehouse.dates()[-5:])) or "none"
        raise InputError(
            f"nothing was loaded for {service_date}; the last dates loaded are: {dates}"
        )
    regions = warehouse.expected_regions(service_date)
    for silent in sorted({*warehouse.expected_regions(service_date, RECENT_DAYS)} - {*regions}):
        tell(f"Warning: region {silent!r} had tables lately, and has none for {service_date}.")
    return regions


def plan_partitions(
    warehouse: "Warehouse",
    partitions: Sequence["Partition"],
    settings: dict[str, Any],
    jobs: int | None = None,
) -> None:
    from routeopt_tables.warehouse.planning import StoppedError

    from ..cores import share_of_cores
    from ..launch import materialise
    from ..run_config import RequestConfig
    from ..supervision import Supervision, in_words

    compile_if_need_be()
    config = RequestConfig(**settings)
    config.settings()  # Flags that contradict each other fail once, and not for each region.
    stated = (config.workers or warehouse.config.settings_of(p.region).workers for p in partitions)
    jobs = min(len(partitions), jobs or share_of_cores(max(filter(None, stated), default=1)))
    supervision = Supervision(
        share_of_cores(jobs), on_progress=lambda where, best: tell(f"{where}: {in_words(best)} ...")
    )
    failures: list[RouteoptError] = []
    unplanned = 0
    outcomes = materialise(warehouse, partitions, config, jobs, supervision)
    with ctrl_c_sets(supervision.stop), closing(outcomes):
        for partition, outcome in outcomes:
            if isinstance(outcome, StoppedError):
                unplanned += 1
            elif isinstance(outcome, RouteoptError):
                failures.append(outcome)
                if len(partitions) > 1:
                    tell(f"{partition} failed: {with_flags(outcome)}")
            else:
                _describe(outcome, warehouse.is_stale(partition))
    _raise_for(failures, unplanned, len(partitions))


def _raise_for(failures: Sequence[RouteoptError], unplanned: int, total: int) -> None:
    if unplanned:
        raise RunError(f"stopped; {unplanned + len(failures)} of {total} regions got no new plan")
    if failures and total == 1:
        raise failures[0]
    if failures:
        only_bad_input = sum(isinstance(failure, InputError) for failure in failures) == total
        summary = f"{len(failures)} of {total} regions failed"
        raise InputError(summary) if only_bad_input else RunError(summary)


def _describe(run: "StoredRun", is_stale: bool) -> None:
    from routeopt_tables.warehouse.search_note import read_search_note

    facts = run.table("plans").row(0, named=True)
    mandatory = facts["skipped_mandatory_shipment_count"]
    of_which = f" ({mandatory} mandatory)" if mandatory else ""
    click.echo(
        f"{run.partition}: cost {facts['total_cost']:,.2f}, "
        f"vehicles {facts['used_vehicle_count']}, served {facts['performed_shipment_count']}, "
        f"skipped {facts['skipped_shipment_count']}{of_which}"
    )
    if (note := read_search_note(run)) and note.was_stopped:
        tell("  The search was stopped early. Its best plan so far is published.")
    for message in run.table("validation_errors")["message"]:
        tell(f"  Warning: {message}")
    if is_stale:
        tell("  Warning: tables were loaded during the run; run it again to plan them.")
