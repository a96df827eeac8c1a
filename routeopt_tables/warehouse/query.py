"""DuckDB over a warehouse."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from ..errors import InputError, RunError
from ..storage import ObjectStore
from .catalog import catalog_script, sql_files
from .layout import Partition, region_key
from .warehouse import Warehouse

_LISTS_VIEWS = re.compile(r"\b(show|pragma|information_schema|duckdb_\w+|query\w*|pg_\w+)\b")


@contextmanager
def connect(
    warehouse: Warehouse, query: str | None = None, dates: str = "*", region: str | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection that sees the warehouse as it is now. DuckDB's errors become ours.

    It has only the views that `query` names, and only the dates that match the glob `dates`.
    """
    storage = warehouse.require().storage
    text = (query or "show").lower()
    wanted = None if _LISTS_VIEWS.search(text) else re.findall(r"\w+", text)
    with sql_errors(), duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        if isinstance(storage, ObjectStore):
            connection.register_filesystem(storage.filesystem)
        connection.execute("SET enable_progress_bar = false")  # it would print among the results
        key = "*" if region is None else region_key(region)
        for name, value in (("warehouse", storage.root), ("dates", dates), ("region_key", key)):
            connection.execute(f"SET VARIABLE {name} = ?", [value])
        connection.execute(catalog_script(wanted))
        yield connection


@contextmanager
def sql_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        message = str(error)
        if re.search(r"magic bytes|too small to be a Parquet|Footer length|TProtocol", message):
            raise RunError(
                f"a Parquet file is truncated or damaged; restore it, or load or run its partition "
                f"again and prune the old run. {message}"
            ) from error
        if isinstance(error, duckdb.CatalogException):
            message += '\nList the tables and views with routeopt sql "SHOW TABLES".'
        is_fault = isinstance(error, duckdb.IOException | duckdb.OutOfMemoryException)
        raise (RunError if is_fault else InputError)(message) from error


def count_faults(warehouse: Warehouse, partition: Partition) -> dict[str, int]:
    """How many rows each check in sql/checks finds at fault in a partition's current plan."""
    counts = {name: f"SELECT count(*) FROM check_{name}" for name in sql_files("checks")}
    day, region = partition
    with connect(warehouse, " ".join(counts.values()), str(day), region) as connection:
        return {name: connection.sql(query).fetchall()[0][0] for name, query in counts.items()}
