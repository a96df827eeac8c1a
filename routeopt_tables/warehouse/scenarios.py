"""What-if runs: SQL over a partition's inputs, planned beside the current plan."""

from collections.abc import Mapping

import duckdb
import polars as pl

from ..errors import InputError
from ..ingest import Clock, ReadOptions, read_data, table_named, typed_tables
from ..ingest.sheet import ROW
from .config import Settings
from .layout import Partition
from .planning import Planning, open_run
from .snapshot import Snapshot, take_snapshot
from .warehouse import Warehouse

MAX_NAME_LENGTH = 200


def begin_scenario(
    warehouse: Warehouse,
    partition: Partition,
    name: str,
    queries: Mapping[str, str],
    settings: Settings,
) -> Planning:
    """A run in which each query's result stands for the table of its key."""
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError(f"give the scenario a name of 1 to {MAX_NAME_LENGTH} characters")
    snapshot = take_snapshot(warehouse, partition)
    results = {table_named(t).name: _result(snapshot, t, query) for t, query in queries.items()}
    kept = tuple(
        column
        for table, frame in snapshot.tables.items()
        for column in frame.columns
        if not table_named(table).column(column)
    )
    options = ReadOptions(service_date=partition.service_date, region=partition.region, keep=kept)
    changed, _, _ = typed_tables(results, options, Clock(snapshot.timezone))
    tables = _without_missing_vehicles(snapshot.tables | changed, snapshot.tables)
    # A fair comparison searches and travels as the current plan did.
    settings = settings.over(_usual_settings(warehouse, partition))
    return open_run(warehouse, snapshot, tables, settings, scenario=name)


def _usual_settings(warehouse: Warehouse, partition: Partition) -> Settings:
    configured = warehouse.config.settings_of(partition.region)
    if warehouse.current_record(partition) is None:
        return configured
    return warehouse.current_run(partition).settings.with_secrets_of(configured).over(configured)


def _result(snapshot: Snapshot, table: str, query: str) -> pl.DataFrame:
    """Every query sees the unchanged tables, and reads times in the region's zone."""
    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
            connection.execute("SET TimeZone = ?", [snapshot.timezone])
            for name, frame in snapshot.tables.items():
                connection.register(name, frame)
            result = connection.sql(query)
            if result is None:
                raise InputError(f"the query for {table} returns no table; end it with a SELECT")
            return read_data(result, table_named(table), table).frame.drop(ROW)
    except duckdb.Error as error:
        raise InputError(f"the query for {table} failed: {error}") from error


def _without_missing_vehicles(
    tables: dict[str, pl.DataFrame], before: Mapping[str, pl.DataFrame]
) -> dict[str, pl.DataFrame]:
    """Other tables may name a vehicle that the scenario drops, so it stays, marked as ignored."""
    if "vehicles" not in before:
        return tables
    gone = before["vehicles"].join(tables["vehicles"], "vehicle_id", "anti", maintain_order="left")
    if gone.is_empty():
        return tables
    idle = gone.with_columns(ignore=True, used_if_route_is_empty=False)
    return tables | {"vehicles": pl.concat([tables["vehicles"], idle], how="diagonal_relaxed")}
