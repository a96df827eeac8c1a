"""`routeopt report`"""

import re
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from routeopt_tables.errors import InputError

from .options import Date, Region, run_option, warehouse_option

if TYPE_CHECKING:
    from routeopt_tables.warehouse import StoredRun, Warehouse


@click.command("report")
@click.option("--date", "service_date", type=Date(), help="The day, as 2027-03-15.")
@click.option("--region", type=Region(), help="Needed if the day has plans for several.")
@run_option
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
    if bool(run_id) == bool(service_date) or (run_id and region):
        raise click.UsageError("Give --date, with --region if there are several, or --run.")
    from routeopt_tables.api.writing import check_destination, write_file
    from routeopt_tables.report import Scene, to_geojson, to_html
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.layout import region_key

    opened = Warehouse(warehouse).require()
    run = _current(opened, service_date, region) if service_date else opened.find_run(run_id or "")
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
    day, name = run.partition
    is_plain = re.fullmatch(r"[a-z0-9_-]+", name)
    output = output or Path(f"{day}-{name if is_plain else region_key(name)}.{form}")
    check_destination(output)
    write_file(output, content)
    click.echo(output)


def _current(warehouse: "Warehouse", service_date: date, region: str | None) -> "StoredRun":
    from routeopt_tables.warehouse import Partition

    if region is None:
        regions = warehouse.expected_regions(service_date)
        planned = [r for r in regions if warehouse.current_record(Partition(service_date, r))]
        if not planned:
            raise InputError(f"there is no plan for {service_date}; make one with `routeopt run`")
        if len(planned) > 1:
            raise InputError(f"{service_date} has plans for {planned}; choose one with --region")
        [region] = planned
    return warehouse.current_run(Partition(service_date, region))
