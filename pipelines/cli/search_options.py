"""What the commands that solve requests share: their flags, and what they tell on stderr."""

from typing import Any

import click


class Seconds(click.FloatRange):
    """click's own range lets `nan` through."""

    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if (number := super().convert(value, param, ctx)) != number:
            self.fail("nan is not a number of seconds.", param, ctx)
        return number


timeout_option = click.option(
    "--timeout",
    "timeout_s",
    type=Seconds(0, 10**7, min_open=True),
    metavar="S",
    help="Seconds allowed for a request, in place of its own timeout.",
)
workers_option = click.option(
    "--workers", type=click.IntRange(1, 1024), help="Threads. [default: all cores]"
)
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="Seed of the search."
)


def tell(message: str) -> None:
    click.echo(message, err=True)


def tell_of_compiling() -> None:
    tell("Compiling the search. This happens once, and takes none of the timeout.")
