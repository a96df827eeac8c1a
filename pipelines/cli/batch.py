"""`routeopt batch`"""

from collections import Counter
from datetime import date
from typing import TYPE_CHECKING

import click

from routeopt_tables.settings import Settings

from .flags import with_flags
from .notices import compile_if_need_be, tell
from .options import Date, location
from .search_options import jobs_option, seed_option, timeout_option
from .travel_options import travel_options

if TYPE_CHECKING:
    from routeopt_tables.travel import TravelSource


@click.command("batch")
@click.argument("source")
@click.option("-o", "--output", type=location, metavar="DIR", help="Where a folder's responses go.")
@click.option("--skip-done", is_flag=True, help="Skip requests whose response is up to date.")
@jobs_option
@timeout_option
@seed_option
@travel_options
@click.option(
    "--warehouse",
    type=location,
    metavar="DIR",
    help="Also publish each plan, with its model's name as the region.",
)
@click.option(
    "--date",
    "service_date",
    type=Date(),
    help="The date of those plans. [default: each model's first day]",
)
@click.option("--timezone", metavar="ZONE", help="The zone of those days, as Europe/Vaduz.")
def command(
    source: str,
    output: str | None,
    skip_done: bool,
    jobs: int | None,
    settings: Settings,
    travel: "TravelSource | None",
    warehouse: str | None,
    service_date: date | None,
    timezone: str | None,
) -> None:
    """Solve many requests in parallel.

    SOURCE is a BatchOptimizeToursRequest, or a folder in which NAME.json gets NAME.response.json.
    Files are JSON or proto text, at a path or a gs:// or s3:// address. A model that fails writes
    nothing and stops no other; the exit code is then 1.
    """
    if not warehouse and (service_date or timezone):
        raise click.UsageError("--date and --timezone need --warehouse.")
    from routeopt_tables import solver
    from routeopt_tables.api.batch.jobs import jobs_at
    from routeopt_tables.api.batch.pool import Work, run_batch

    models = jobs_at(source, output)
    cores = solver.usable_cores()
    processes = min(jobs or cores, len(models))
    settings = settings.over(Settings(workers=max(1, cores // processes)))
    publish = None
    if warehouse:
        from ..batch_publishing import publisher_for

        publish = publisher_for(models, warehouse, settings, service_date, timezone)
    compile_if_need_be()
    states = Counter[str]()
    for job, state, detail in run_batch(
        models, Work(settings, travel, skip_done, publish), processes
    ):
        states[state] += 1
        tell(f"[{states.total()}/{len(models)}] {job.name}: {state}. {with_flags(detail)}".rstrip())
    click.echo(
        f"{states['solved']} solved, {states['skipped']} skipped, {states['failed']} failed."
    )
    if states["failed"]:
        raise SystemExit(1)
