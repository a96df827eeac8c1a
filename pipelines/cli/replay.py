"""`routeopt replay`"""

import click

from .interrupts import ctrl_c_sets
from .notices import tell_of_compiling
from .options import warehouse_option


@click.command("replay")
@click.argument("run_id")
@warehouse_option
def command(run_id: str, warehouse: str) -> None:
    """Repeat a run from its own inputs, seed and work, and compare. Nothing is stored.

    The exit code is 1 if the plan differs, as it may under another version of the search.
    """
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.replaying import replay

    run = Warehouse(warehouse).find_run(run_id)
    with ctrl_c_sets(None):
        again = replay(run, tell_of_compiling)
    click.echo(f"{run.partition}: the same plan again, at a cost of {again.total_cost:,.2f}.")
