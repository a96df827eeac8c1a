"""`routeopt scenario`"""

import sys
import threading
from datetime import date
from typing import Any

import click

from .interrupts import ctrl_c_sets
from .notices import tell, tell_of_compiling
from .options import as_typed, date_option, region_option, warehouse_option
from .results import write_result
from .search_options import search_options

_COMPARISON = """
SELECT figure, round(current, 2) AS current, round(scenario, 2) AS scenario,
    round(scenario - current, 2) AS change
FROM (
    SELECT
        unnest(['cost', 'vehicles', 'skipped', 'km', 'hours']) AS figure,
        unnest([current_cost, current_vehicles, current_skipped, current_km, current_hours])
            AS current,
        unnest([scenario_cost, scenario_vehicles, scenario_skipped, scenario_km, scenario_hours])
            AS scenario
    FROM scenario_comparison
    WHERE scenario_run_id = ?
)
"""


@click.command("scenario")
@click.argument("name", type=as_typed)
@date_option
@region_option
@click.option(
    "--set",
    "changes",
    type=as_typed,
    multiple=True,
    metavar="TABLE=SQL",
    help='A query whose result replaces a table, as in vehicles="FROM vehicles LIMIT 5".',
)
@search_options
@warehouse_option
def command(
    name: str,
    service_date: date,
    region: str,
    changes: tuple[str, ...],
    warehouse: str,
    **settings: Any,
) -> None:
    """Plan a what-if under NAME. The current plan stays as it is.

    Each query sees the partition's input tables. The view scenario_comparison keeps the result.
    """
    queries = {}
    for change in changes:
        table, _, query = (part.strip() for part in change.partition("="))
        if not (table.isidentifier() and query) or table in queries:
            raise click.UsageError(f"Write --set TABLE=SQL, once for each table, not {change!r}.")
        queries[table] = query
    from routeopt_tables.settings import Settings
    from routeopt_tables.stages import RunControls
    from routeopt_tables.warehouse import Partition, Warehouse
    from routeopt_tables.warehouse.query import connect
    from routeopt_tables.warehouse.scenarios import begin_scenario

    opened = Warehouse(warehouse).require()
    stated = Settings(**settings)
    planning = begin_scenario(opened, Partition(service_date, region), name, queries, stated)
    with ctrl_c_sets(stop := threading.Event()):
        plan = planning.solve(RunControls(stop=stop, on_compile=tell_of_compiling))
    for message in plan.validation_errors["message"]:
        tell(f"Warning: {message}")
    planning.run.publish()
    with connect(opened, _COMPARISON, str(service_date), region) as connection:
        figures = connection.sql(_COMPARISON, params=[planning.run.run_id])
        write_result(figures, "table", sys.stdout.buffer)
