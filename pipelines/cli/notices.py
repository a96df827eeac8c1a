"""Notes, warnings and progress, which the commands print on standard error."""

import click

from .flags import with_flags


def tell(message: str) -> None:
    click.echo(message, err=True)


def tell_note(notice: str) -> None:
    """Print a notice of the library, with the flags that bear on it."""
    tell(f"Note: {with_flags(notice)}")


def tell_of_compiling() -> None:
    tell("Compiling the search, for about a minute. This happens once, outside any timeout.")


def compile_if_need_be() -> None:
    from routeopt_tables import solver

    if not solver.is_compiled():
        tell_of_compiling()
        solver.warm_up()
