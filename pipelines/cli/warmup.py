"""`routeopt warmup`"""

import time

import click

from .notices import compile_if_need_be


@click.command("warmup")
def command() -> None:
    """Compile the search now, so that no later run has to. It is kept until the next upgrade."""
    from routeopt_tables import solver

    began = time.monotonic()
    compile_if_need_be()
    solver.warm_up()
    click.echo(f"The search is ready ({time.monotonic() - began:.1f} s).")
