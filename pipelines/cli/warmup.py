"""`routeopt warmup`"""

import time

import click

from .request_options import tell_of_compiling


@click.command("warmup")
def command() -> None:
    """Compile the search now, so that no later run has to. It is kept until the next upgrade."""
    from routeopt_tables import solver

    began = time.monotonic()
    compile_if_need_be()
    solver.warm_up()
    click.echo(f"The search is ready ({time.monotonic() - began:.1f} s).")


def compile_if_need_be() -> None:
    from routeopt_tables import solver

    if not solver.is_compiled():
        tell_of_compiling()
        solver.warm_up()
