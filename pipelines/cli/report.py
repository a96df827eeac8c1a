"""`routeopt report`"""

from datetime import date
from pathlib import Path

import click

from routeopt_tables.errors import InputError

from .options import warehouse_option
from .stored_runs import check_choice, chosen_partition, file_stem, run_options


@click.command("report")
@run_options
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="The file to write, or - for standard output. [default: DATE-REGION.html]",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["html", "geojson"]),
    help="[default: geojson if the output's name ends in .geojson or .json, else html]",
)
@warehouse_option
def command(
    service_date: date | None,
    region: str | None,
    run_id: str | None,
    output: Path | None,
    form: str | None,
    warehouse: str,
) -> None:
    """Write a plan as one HTML page that opens offline, or as GeoJSON."""
    check_choice(service_date, region, run_id)
    from routeopt_tables.report import Scene, to_geojson, to_html
    from routeopt_tables.storage import check_destination, write_file
    from routeopt_tables.warehouse import Warehouse

    opened = Warehouse(warehouse).require()
    if service_date:
        run = opened.current_run(chosen_partition(opened, service_date, region))
    else:
        run = opened.find_run(run_id or "")
    plan = run.plan()
    if plan["plans"].is_empty():
        raise InputError(f"run {run.run_id} made no plan; see its rows in validation_errors")
    if form is None:
        form = "geojson" if output and output.suffix.lower() in (".geojson", ".json") else "html"
    scene = Scene(plan, run.inputs(), run.day_start)
    content = (to_html if form == "html" else to_geojson)(scene).encode()
    if str(output) == "-":
        click.echo(content, nl=False)
        return
    output = output or Path(f"{file_stem(run.partition)}.{form}")
    check_destination(output)
    write_file(output, content)
    click.echo(output)
