"""`routeopt demo`"""

import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from routeopt_tables.errors import InputError

from .options import location
from .results import write_result
from .run import plan_partitions

if TYPE_CHECKING:
    from routeopt_tables.warehouse import Warehouse

_MARK = b"# The demo's settings."
_CONFIG = b"""
timezone = "Europe/Zurich"
timeout_s = 2.5
geodesic_meters_per_second = 7.5
"""
_SUMMARIES = {
    "The plans": """
        SELECT service_date, region, served_shipments AS served, skipped_shipments AS skipped,
            used_vehicles AS vehicles, round(distance_km)::INT AS km,
            total_cost::DECIMAL(12, 2) AS cost
        FROM daily_kpis WHERE region IN ('bern', 'zurich') ORDER BY ALL
    """,
    "Why shipments were skipped": """
        SELECT count(*) AS shipments, reason FROM skipped_shipments
        WHERE region IN ('bern', 'zurich') GROUP BY reason ORDER BY shipments DESC, reason
    """,
}
_NEXT = """
Try next:
  export ROUTEOPT_WAREHOUSE={warehouse}
  {routeopt} sql "SELECT line, activity, shipment_id, local_start FROM driver_manifest
      WHERE service_date = '2027-03-15' AND region = 'bern' AND vehicle_id = 'truck-1'"
  {routeopt} report --date 2027-03-15 --region bern -o report.html
  {routeopt} scenario no-vans --date 2027-03-15 --region bern \\
      --set vehicles="FROM vehicles WHERE vehicle_id LIKE 'truck%'"
  {dagster} dev -m routeopt_pipelines.definitions"""


@click.command("demo")
@click.option(
    "--warehouse",
    type=location,
    default="demo-warehouse",
    show_default=True,
    metavar="DIR",
    help="A new folder, or one that holds an earlier demo.",
)
def command(warehouse: str) -> None:
    """Load invented orders for two regions and three days, plan them, and print a summary."""
    from routeopt_tables.ingest import Clock, ReadOptions, read_data, table_named
    from routeopt_tables.warehouse import Partition, Warehouse
    from routeopt_tables.warehouse.loading import load_sheets
    from routeopt_tables.warehouse.query import connect

    from .. import demo_data

    _claim(Warehouse(warehouse))
    opened = Warehouse(warehouse)  # opened again, to read the settings just written
    fleet = demo_data.vehicles()
    orders = demo_data.shipments()
    for name, frame in (("vehicles", fleet), ("shipments", orders)):
        sheet = read_data(frame, table_named(name), name)
        options = ReadOptions(standing=name == "vehicles")
        load_sheets(opened, [sheet], options, Clock())
    click.echo(
        f"Loaded {orders.height:,} shipments and a standing fleet of {fleet.height} into "
        f"{warehouse}. Travel is in straight lines at 27 km/h.\n"
    )
    partitions = [Partition(day, r.name) for day in demo_data.DATES for r in demo_data.REGIONS]
    plan_partitions(opened, partitions, {})
    with connect(opened, " ".join(_SUMMARIES.values()), "2027-03-1[5-7]") as connection:
        for title, query in _SUMMARIES.items():
            click.echo(f"\n{title}")
            write_result(connection.sql(query), "table", sys.stdout.buffer)
    commands = {name: _on_path(name) for name in ("routeopt", "dagster")}
    click.echo(_NEXT.format(warehouse=shlex.quote(warehouse), **commands))


def _claim(warehouse: "Warehouse") -> None:
    """Write the demo's settings, unless the place holds someone's real tables."""
    from routeopt_tables.warehouse.config import CONFIG_FILE

    storage = warehouse.storage
    if not storage.exists(CONFIG_FILE) and not warehouse.all_regions():
        storage.write(CONFIG_FILE, _MARK + _CONFIG)
    elif not storage.exists(CONFIG_FILE) or not storage.read(CONFIG_FILE).startswith(_MARK):
        raise InputError(
            f"{warehouse.location} holds tables or settings of your own; "
            "give the demo a new folder with --warehouse"
        )


def _on_path(name: str) -> str:
    """The command as the user must type it, whether or not its environment is activated."""
    beside = Path(sys.executable).with_name(name)
    if shutil.which(name) or not beside.exists():
        return name
    here = Path.cwd()
    return shlex.quote(str(beside.relative_to(here) if beside.is_relative_to(here) else beside))
