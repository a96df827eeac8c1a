"""`routeopt load`"""

from collections import Counter
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .notices import tell, tell_note
from .options import Date, RegionName, as_typed, warehouse_option

if TYPE_CHECKING:
    from routeopt_tables.ingest import Batch, ReadOptions
    from routeopt_tables.warehouse import Warehouse

_REQUEST_SUFFIXES = (".json", ".txtpb", ".textproto", ".pbtxt")


@click.command("load")
@click.argument("files", nargs=-1, type=click.Path(path_type=Path))
@click.option("--date", "service_date", type=Date(), help="For sheets with no service_date column.")
@click.option("--region", type=RegionName(), help="For sheets with no region column.")
@click.option("--timezone", metavar="ZONE", help="The zone of local times, as Europe/Vaduz.")
@click.option("--table", metavar="NAME", help="The table. [default: each file's name]")
@click.option(
    "--standing", is_flag=True, help="Serve every date that has no such table of its own."
)
@click.option("--replace", is_flag=True, help="Drop the partition's other tables.")
@click.option("--reject-bad-rows", is_flag=True, help="Set bad rows aside in rejected_rows.")
@click.option(
    "--query", type=as_typed, metavar="SQL", help="Load a query's result in place of files."
)
@click.option(
    "--database",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The DuckDB file that --query reads.",
)
@click.option(
    "--response",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Any solver's response to the request; it becomes the current plan.",
)
@click.option("--keep", multiple=True, metavar="COLUMN", help="A column of your own, not a typo.")
@click.option("--worksheet", metavar="NAME", help="The worksheet of a workbook.")
@click.option("--encoding", metavar="NAME", help="The code page of text that is not UTF-8.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read 03/04/2027.")
@click.option(
    "--dst",
    type=click.Choice(["earlier", "later"]),
    help="How to read a time that daylight saving repeats or skips.",
)
@click.option(
    "--day-start",
    type=click.DateTime(["%H:%M"]),
    metavar="HH:MM",
    help="Times of day before this lie on the morning after the date.",
)
@warehouse_option
def command(
    files: tuple[Path, ...],
    warehouse: str,
    query: str | None,
    database: Path | None,
    response: Path | None,
    timezone: str | None,
    dst: Any,
    day_start: datetime | None,
    decimal: str | None,
    keep: tuple[str, ...],
    replace: bool,
    **flags: Any,
) -> None:
    """Store tables for a date and region. Each replaces the stored table of the same name.

    FILES are CSV, TSV, xlsx, Parquet or JSON Lines, or folders of them; or one request of the API,
    perhaps followed by its response. If anything is wrong, nothing is stored.
    """
    if bool(files) == bool(query):
        raise click.UsageError("Give either files or --query.")
    if query and not flags["table"]:
        raise click.UsageError("--query needs --table.")
    if database and not query:
        raise click.UsageError("--database needs --query.")
    if flags["standing"] and flags["service_date"]:
        raise click.UsageError("--standing means every date; leave --date out.")
    from routeopt_tables.ingest import Clock, ReadOptions, read_paths, read_query, table_named
    from routeopt_tables.ingest.columns.names import plain_name
    from routeopt_tables.schema import MODEL_TABLES
    from routeopt_tables.warehouse import Warehouse
    from routeopt_tables.warehouse.loading import load_sheets

    mark: Any = {"point": ".", "comma": ",", None: None}[decimal]
    options = ReadOptions(decimal=mark, keep=tuple(map(plain_name, keep)), **flags)
    clock = Clock(timezone, dst, day_start.time() if day_start else None)
    opened = Warehouse(warehouse)
    named = [file for file in files if file.suffix.lower() in _REQUEST_SUFFIXES]
    if response or (not options.table and any(f.stem.lower() not in MODEL_TABLES for f in named)):
        plain = ReadOptions(service_date=options.service_date, region=options.region)
        if options != plain or clock != Clock(timezone):
            raise click.UsageError("A request takes only --date, --region, --timezone, --response.")
        _load_request(opened, [*files, *filter(None, [response])], options, timezone)
        return
    if query:
        sheets = [read_query(query, database, table_named(options.table or ""))]
    else:
        sheets = read_paths(files, options)
    _summarise(load_sheets(opened, sheets, options, clock, replace))


def _load_request(
    warehouse: "Warehouse", files: list[Path], options: "ReadOptions", timezone: str | None
) -> None:
    from routeopt_tables.api import load_request
    from routeopt_tables.settings import Settings
    from routeopt_tables.warehouse import Partition
    from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables

    if len(files) > 2 or any(file.suffix.lower() not in _REQUEST_SUFFIXES for file in files):
        raise click.UsageError("Load a request on its own, or with only its response.")
    if options.service_date is None or options.region is None:
        raise click.UsageError("A request needs --date and --region.")
    partition = Partition(options.service_date, options.region)
    tables, plan = load_request(files[0], files[1] if len(files) > 1 else None)
    if plan is None:
        warehouse.store_whole(partition, tables, timezone)
        click.echo(f"Loaded the request as the tables of {partition}.")
        return
    publish_with_tables(warehouse, partition, tables, timezone, Settings(), RunResult(plan))
    for message in plan.validation_errors["message"]:
        tell(f"Warning: {message}")
    click.echo(f"Loaded the request, and its response as the current plan of {partition}.")


def _summarise(batch: "Batch") -> None:
    for notice in batch.notices:
        tell_note(notice)
    if batch.rejected.height:
        count = batch.rejected.n_unique(["source", "row"])
        tell(f'Warning: {count:,} bad rows were set aside; see routeopt sql "FROM rejected_rows".')
    rows = Counter[str]()
    for tables in batch.tables.values():
        rows.update({name: frame.height for name, frame in tables.items()})
    counts = ", ".join(f"{count:,} {name}" for name, count in rows.items())
    [first, *others] = batch.tables
    where = f"{len(batch.tables):,} partitions" if others else _in_words(*first)
    click.echo(f"Loaded {counts} for {where}.")


def _in_words(day: date | None, region: str | None) -> str:
    return f"{day or 'every date'}, {'every region' if region is None else f'region {region}'}"
