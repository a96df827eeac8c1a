"""`routeopt check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from routeopt_tables.settings import Settings

from .travel_options import travel_options

if TYPE_CHECKING:
    from routeopt_tables.travel import TravelSource

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("check")
@click.argument("request", type=_FILE)
@click.argument("response", type=_FILE)
@travel_options
def command(
    request: Path, response: Path, settings: Settings, travel: "TravelSource | None"
) -> None:
    """Check a response from any solver against its request.

    Lists each broken rule and misreported figure and exits with 1, or prints the cost. With no
    source of travel, in the request or here, the response's own legs are trusted.
    """
    from routeopt_tables.api import check_response

    verdict = check_response(request, response, travel=travel)
    for fault in verdict.broken_rules:
        click.echo(f"Broken rule: {fault}")
    for fault in verdict.misreported_figures:
        click.echo(f"Misreported: {fault}")
    if not verdict.holds:
        raise SystemExit(1)
    click.echo(f"The plan holds. Total cost: {verdict.total_cost:.6f}")
