"""What-if runs: SQL over a partition's inputs, planned beside the current plan."""

from collections.abc import Mapping

import duckdb
import polars as pl

from ..errors import Hint, InputError, Message
from ..ingest import Clock, ReadOptions, read_data, table_named, typed_tables
from ..ingest.sheet import ROW
from ..settings import Settings
from ..stages import travel_of
from ..validation import Code, Finding
from .layout import Partition
from .past_settings import is_loaded_response, past_settings, unstated_travel, unstored_roads
from .planning import Planning
from .publishing import open_run
from .runs import StoredRun, with_secrets
from .snapshot import Snapshot, take_snapshot
from .warehouse import Warehouse

MAX_NAME_LENGTH = 200

_UNKNOWN_TRAVEL = Finding(
    Code.WARNING_DEFAULT_TRAVEL,
    "The current plan is a loaded response, whose source of travel is not known. This scenario "
    "has its own, so the figures can differ even where the tables do not.",
)


def begin_scenario(
    warehouse: Warehouse,
    partition: Partition,
    name: str,
    queries: Mapping[str, str],
    settings: Settings,
) -> Planning:
    """Start a run in which the result of each query replaces the table named by its key."""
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

    usual = warehouse.config.settings_of(partition.region)
    warnings = []
    if warehouse.current_record(partition) is not None:
        # For a fair comparison, search and travel as the current plan did.
        current = warehouse.current_run(partition)
        usual = with_secrets(past_settings(current), usual).over(usual)
        if not settings.names_travel:
            _require_same_roads(current, usual)
            if is_loaded_response(current) and unstated_travel(current):
                warnings.append(_UNKNOWN_TRAVEL)
    run = open_run(warehouse, snapshot, tables, settings.over(usual), scenario=name)
    return Planning(run, tables, warnings)


def _require_same_roads(current: StoredRun, usual: Settings) -> None:
    if roads := unstored_roads(current):
        travel = travel_of(usual)
        if travel is None or travel.description != roads:
            message = (
                f"the current plan travelled on {roads}, but the release that stored it kept no "
                "settings; give the scenario a source of travel"
            )
            raise InputError(Message(message, Hint("travel")))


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
    """Put back the vehicles that a query dropped, as ignored ones: other tables may name them."""
    if "vehicles" not in before:
        return tables
    gone = before["vehicles"].join(tables["vehicles"], "vehicle_id", "anti", maintain_order="left")
    if gone.is_empty():
        return tables
    idle = gone.with_columns(ignore=True, used_if_route_is_empty=False)
    return tables | {"vehicles": pl.concat([tables["vehicles"], idle], how="diagonal_relaxed")}
