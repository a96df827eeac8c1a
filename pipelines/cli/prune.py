"""`routeopt prune`"""

from datetime import UTC, datetime, timedelta

import click

from .options import warehouse_option


@click.command("prune")
@click.option(
    "--keep",
    type=click.IntRange(0),
    default=0,
    show_default=True,
    help="Past plans to keep for each partition, beside the current one.",
)
@click.option(
    "--older-than",
    "days",
    type=click.IntRange(0, 100_000),
    default=7,
    show_default=True,
    metavar="DAYS",
    help="Keep what was replaced more recently; open connections may still be reading it.",
)
@click.option("--dry-run", is_flag=True, help="List what would go, and remove nothing.")
@warehouse_option
def command(keep: int, days: int, dry_run: bool, warehouse: str) -> None:
    """Remove replaced runs and inputs, and what killed processes left behind.

    Current plans and inputs, and the latest run of each scenario, always stay.
    """
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.pruning import find_prunable

    storage = Warehouse(warehouse).require().storage
    found = find_prunable(storage, keep, timedelta(days), datetime.now(UTC))
    if dry_run:
        for path in (*(folder for _, folder in found.runs), *found.inputs, *found.leftovers):
            click.echo(path)
    else:
        found.remove(storage)
    click.echo(
        f"{'Would remove' if dry_run else 'Removed'} {len(found.runs):,} runs, "
        f"{len(found.inputs):,} input files and {len(found.leftovers):,} leftovers"
        f"{f'; what was replaced in the last {days} days stays (--older-than)' if days else ''}."
    )
