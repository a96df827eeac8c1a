"""What the commands tell on standard error, apart from their results."""

import click


def tell(message: str) -> None:
    click.echo(message, err=True)


def tell_of_compiling() -> None:
    tell("Compiling the search, for about a minute. This happens once, outside any timeout.")


def compile_if_need_be() -> None:
    from routeopt_tables import solver

    if not solver.is_compiled():
        tell_of_compiling()
        solver.warm_up()
