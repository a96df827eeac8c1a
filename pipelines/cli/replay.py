"""`routeopt replay`"""

from typing import TYPE_CHECKING

import click

from routeopt_tables.errors import RunError

from .interrupts import ctrl_c_sets
from .notices import tell_of_compiling
from .options import warehouse_option
from .stored_runs import export_run

if TYPE_CHECKING:
    from routeopt_tables.warehouse import StoredRun


@click.command("replay")
@click.argument("run_id")
@warehouse_option
def command(run_id: str, warehouse: str) -> None:
    """Repeat a run from its own inputs, seed and work, and compare. Nothing is stored.

    The exit code is 1 if the plan differs, as it may under another version of the search. A plan
    that was loaded from a response has no search to repeat, so it is evaluated again.
    """
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.past_settings import is_loaded_response
    from routeopt_tables.warehouse.replaying import replay

    run = Warehouse(warehouse).find_run(run_id)
    if is_loaded_response(run):
        click.echo(
            f"{run.partition}: a loaded response, with no search to repeat. Evaluated again, it is "
            f"the same plan, at a cost of {_evaluate_again(run):,.2f}."
        )
        return
    with ctrl_c_sets(None):
        again = replay(run, tell_of_compiling)
    click.echo(f"{run.partition}: the same plan again, at a cost of {again.total_cost:,.2f}.")


def _evaluate_again(run: "StoredRun") -> float:
    """The cost of the stored plan, once it has been checked against the stored inputs."""
    from routeopt_tables.api import check_response
    from routeopt_tables.api.codec.writing import request_bytes, response_bytes

    request, response, _ = export_run(run)
    verdict = check_response(request_bytes(request), response_bytes(response or {}))
    if not verdict.holds:
        faults = "\n  ".join([*verdict.broken_rules, *verdict.misreported_figures])
        raise RunError(f"the stored plan does not agree with its stored inputs:\n  {faults}")
    return verdict.total_cost
