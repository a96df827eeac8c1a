"""The `routeopt` command. Each subcommand is the `command` of the module of its name."""

import errno
from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from routeopt_tables.errors import InputError, RouteoptError

from .flags import with_flags

# The summaries are kept here so that `routeopt --help` imports no subcommand.
COMMANDS = {
    "demo": "Build and plan an example warehouse.",
    "load": "Store sheets, a query's result or a request in the warehouse.",
    "run": "Plan one date's regions through Dagster.",
    "sql": "Query the warehouse.",
    "report": "Write a plan as an HTML page with a map, or as GeoJSON.",
    "scenario": "Plan a what-if, and compare it with the current plan.",
    "replay": "Repeat a stored run, and check that it gives the same plan.",
    "prune": "Remove runs and inputs that newer ones have replaced.",
    "dagster-home": "Write the settings of a Dagster instance, for one machine or many.",
    "worker": "Execute Dagster's runs as a Celery worker.",
    "warmup": "Compile the search ahead of time.",
    "solve": "Solve a request of the API, and print its response.",
    "check": "Judge a response from any solver against its request.",
    "export": "Write a partition's request and response as files of the API.",
    "batch": "Solve many requests in parallel.",
    "serve": "Offer the API over REST and gRPC.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f".{cmd_name.replace('-', '_')}", __name__).command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        near = get_close_matches(args[0], COMMANDS, n=1)
        if near and args[0] not in COMMANDS and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. Did you mean {near[0]!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except RouteoptError as error:
            message = with_flags(error, self.get_command(ctx, ctx.invoked_subcommand or ""))
            if isinstance(error, InputError):
                raise _BadInput(message) from error
            raise click.ClickException(message) from error
        except OSError as error:
            if error.errno == errno.EPIPE:  # click ends quietly when a reader such as `head` does
                raise
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            raise click.ClickException(cause) from error
        except MemoryError as error:
            message = "out of memory; split the input into smaller regions, or run fewer at once"
            raise click.ClickException(message) from error
        except BaseException as error:
            # A panic in Polars is a bug too, but like Ctrl-C it is not an `Exception`.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            from routeopt_tables.tracebacks import report_internal_error

            raise click.ClickException(report_internal_error(error)) from error


class _BadInput(click.ClickException):
    """click prints its own exceptions with no traceback, and by default exits with 1."""

    exit_code = 2


@click.group("routeopt", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="routeopt-tables")
def main() -> None:
    """Plan vehicle routes from tables, and query the plans in SQL.

    The exit code is 2 for bad input, and 1 for a run that failed.
    """
