"""`routeopt sql`"""

import shutil
import sys
from pathlib import Path
from tempfile import SpooledTemporaryFile

import click

from .options import as_typed, warehouse_option
from .results import FORMATS, write_result

_IN_MEMORY_BYTES = 64 << 20


@click.command("sql")
@click.argument("query", type=as_typed)
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS),
    help="[default: table, or what the name of --output ends in]",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the result to this file.",
)
@click.option(
    "--dates", default="*", metavar="GLOB", help="List only these dates' files, as in '2027-03-*'."
)
@warehouse_option
def command(query: str, form: str | None, output: Path | None, dates: str, warehouse: str) -> None:
    """Run DuckDB SQL over the warehouse. QUERY may be - for standard input.

    Plain names such as routes and visits show the current plans, and all_routes or all_visits
    every run. "SHOW TABLES" lists them.
    """
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.query import connect

    if query == "-":
        query = sys.stdin.buffer.read().decode("utf-8-sig", errors="replace")
    if not query.strip():
        raise click.UsageError('The query is empty; try "FROM daily_kpis".')
    suffix = output.suffix.lower()[1:] if output else ""
    form = form or (suffix if suffix in FORMATS else "table")
    if form == "parquet" and output is None and sys.stdout.isatty():
        raise click.UsageError("Parquet is not text; name a file with -o.")
    with connect(Warehouse(warehouse), query, dates) as connection:
        result = connection.sql(query)
        if result is None:
            return
        # A query may fail at its last row, and must then leave no output that looks whole.
        with SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
            write_result(result, form, spool)
            spool.seek(0)
            with click.open_file(output or "-", "wb") as stream:
                shutil.copyfileobj(spool, stream)
