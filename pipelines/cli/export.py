"""`routeopt export`"""

import re
from datetime import date
from pathlib import Path

import click

from .notices import tell
from .options import Date, Region, run_option, warehouse_option


@click.command("export")
@click.option("--date", "service_date", type=Date(), help="The day, as 2027-03-15.")
@click.option("--region", type=Region(), help="The region.")
@run_option
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="The folder to write to.",
)
@click.option("--format", "form", type=click.Choice(["json", "txtpb"]), default="json")
@warehouse_option
def command(
    service_date: date | None,
    region: str | None,
    run_id: str | None,
    output: Path,
    form: str,
    warehouse: str,
) -> None:
    """Write a partition's request and response as files of the API, and print their names.

    The request holds the inputs from which the plan was made. With no plan yet, there is only a
    request, of the tables as they are now.
    """
    if not (run_id or (service_date and region)) or (run_id and (service_date or region)):
        raise click.UsageError("Give --date and --region, or --run.")
    from routeopt_tables.api.exporting import export_partition
    from routeopt_tables.api.writing import request_bytes, response_bytes, write_file
    from routeopt_tables.plan import Plan
    from routeopt_tables.warehouse import Partition, Warehouse
    from routeopt_tables.warehouse.layout import region_key
    from routeopt_tables.warehouse.snapshot import take_snapshot

    opened = Warehouse(warehouse).require()
    run = opened.find_run(run_id) if run_id else None
    partition = run.partition if run else Partition(service_date or date.min, region or "")
    if run is None and opened.current_record(partition):
        run = opened.current_run(partition)
        if opened.is_stale(partition):
            tell("Note: tables were loaded after this plan was made; the request has the old ones.")
    if run:
        speed = run.settings.geodesic_meters_per_second
        exported = export_partition(
            run.inputs(), run.day_start, Plan.from_tables(run.plan()), speed
        )
    else:
        snapshot = take_snapshot(opened, partition)
        speed = opened.config.settings_of(partition.region).geodesic_meters_per_second
        exported = export_partition(snapshot.tables, snapshot.day_start, None, speed)
        tell(f"Note: {partition} has no plan, so there is no response.")
    for note in exported.notes:
        tell(f"Warning: {note}")

    is_plain = re.fullmatch(r"[a-z0-9_-]+", partition.region)
    stem = (
        f"{partition.service_date}-{partition.region if is_plain else region_key(partition.region)}"
    )
    files = {"request": request_bytes(exported.request, as_text=form != "json")}
    if exported.response is not None:
        files["response"] = response_bytes(exported.response, as_text=form != "json")
    output.mkdir(parents=True, exist_ok=True)
    for kind, data in files.items():
        write_file(path := output / f"{stem}.{kind}.{form}", data)
        click.echo(path)
