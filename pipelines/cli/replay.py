"""`routeopt replay`"""

import click

from routeopt_tables.errors import RunError

from .notices import tell_of_compiling
from .options import warehouse_option


@click.command("replay")
@click.argument("run_id")
@warehouse_option
def command(run_id: str, warehouse: str) -> None:
    """Repeat a run from its own inputs, seed and work, and compare. Nothing is stored.

    The exit code is 1 if the plan differs, as it may under another release of the search.
    """
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.planning import Planning

    run = Warehouse(warehouse).find_run(run_id)
    again = Planning(run).replay(tell_of_compiling)
    keys = ("service_date", "region", "run_id", "polyline")
    for name in ("routes", "visits", "breaks", "costs"):
        if (
            not run.table(name)
            .drop(keys, strict=False)
            .equals(again.tables[name].drop(keys, strict=False))
        ):
            stored = run.table("plans")["total_cost"][0]
            raise RunError(
                f"the replay differs in {name}: it costs {again.total_cost:,.2f}, "
                f"and the stored plan {stored:,.2f}"
            )
    click.echo(f"{run.partition}: the same plan again, at a cost of {again.total_cost:,.2f}.")
