"""`routeopt export`"""

from datetime import date
from pathlib import Path

import click

from .notices import tell
from .options import warehouse_option
from .stored_runs import check_choice, chosen_partition, export_run, file_stem, run_options


@click.command("export")
@run_options
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="The folder to write to.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["json", "txtpb"]),
    default="json",
    help="JSON, or proto text format.",
)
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
    check_choice(service_date, region, run_id)
    from routeopt_tables.api.codec.writing import request_bytes, response_bytes
    from routeopt_tables.api.mapping.exporting import export_partition
    from routeopt_tables.storage import write_file
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.snapshot import take_snapshot

    opened = Warehouse(warehouse).require()
    if service_date:
        run = None
        partition = chosen_partition(opened, service_date, region)
    else:
        run = opened.find_run(run_id or "")
        partition = run.partition
    if run is None and opened.current_record(partition):
        run = opened.current_run(partition)
        if opened.is_stale(partition):
            tell("Note: tables were loaded after this plan was made; the request has the old ones.")
    if run:
        exported = export_run(run)
    else:
        snapshot = take_snapshot(opened, partition)
        speed = opened.config.settings_of(partition.region).geodesic_meters_per_second
        exported = export_partition(snapshot.tables, snapshot.day_start, None, speed)
        tell(f"Note: {partition} has no plan, so there is no response.")
    for note in exported.notes:
        tell(f"Warning: {note}")

    files = {"request": request_bytes(exported.request, as_text=form != "json")}
    if exported.response is not None:
        files["response"] = response_bytes(exported.response, as_text=form != "json")
    output.mkdir(parents=True, exist_ok=True)
    for kind, data in files.items():
        write_file(path := output / f"{file_stem(partition)}.{kind}.{form}", data)
        click.echo(path)
