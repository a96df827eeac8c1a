"""Validate the tables of one load, as far as that is possible without the other tables."""

from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from ...model import build_model
from ...schema import MODEL_TABLES
from ...schema.declarations import INSTANT
from ...validation import Code, Finding, rule_errors
from ...validation.limits import MOST_MAX_ERRORS
from .extremes import extreme_shipments

Tables = Mapping[str, pl.DataFrame]

LONG_TABLE_ROWS = 20_000

_ID_TABLES = ("shipments", "vehicles", "places")
_SOME_MATRIX = pl.DataFrame({"origin": "", "destination": "", "duration_s": 0, "distance_m": 0})
_ANY_MIDNIGHT = pl.lit(date(2001, 1, 1)).cast(INSTANT.dtype)


def broken_rules(tables: Tables) -> Iterator[tuple[dict, Finding]]:
    """Each error with the row that holds it. The tables may span many dates and regions.

    An error that a later load could resolve is left for the run to report.
    """
    tables = {name: _with_instants(name, frame) for name, frame in tables.items()}
    if _is_long_and_flat(tables):
        # If the sample has no error, neither has the table. The run validates every row anyway.
        tried = tables | {"shipments": extreme_shipments(tables["shipments"])}
        if not any(_errors_by_partition(tried)):
            return
    yield from _errors_by_partition(tables)


def _is_long_and_flat(tables: Tables) -> bool:
    referred = {column.refers_to for name in tables for column in MODEL_TABLES[name].own_columns}
    is_long = "shipments" in tables and tables["shipments"].height > LONG_TABLE_ROWS
    return is_long and "shipments" not in referred


def _errors_by_partition(tables: Tables) -> Iterator[tuple[dict, Finding]]:
    scopes = pl.concat(
        f.select("service_date", "region").unique() for f in tables.values()
    ).unique()
    if scopes.height > 1:
        # Validate all partitions in one pass, and then separately only those that have errors.
        suspects = [
            row for row, _ in _errors({n: _with_partition_in_ids(n, f) for n, f in tables.items()})
        ]
        if len(suspects) < MOST_MAX_ERRORS:
            scopes = pl.DataFrame(suspects, schema=scopes.schema).unique()
    for day, region in scopes.rows():
        within = pl.col("service_date").eq_missing(day) & pl.col("region").eq_missing(region)
        parts = {name: frame.filter(within) for name, frame in tables.items()}
        yield from _errors({name: part for name, part in parts.items() if part.height})


def _errors(tables: Tables) -> Iterator[tuple[dict, Finding]]:
    checked = dict(tables)
    if "vehicles" not in tables and "shipments" in tables:
        checked["shipments"] = tables["shipments"].drop("allowed_vehicles", strict=False)
    if any(name.endswith("tags") for frame in tables.values() for name in frame.columns):
        # Tags may stand for places in a matrix that is loaded later.
        checked.setdefault("matrices", _SOME_MATRIX)
    for finding in rule_errors(build_model(checked), MOST_MAX_ERRORS):
        is_in_a_row = finding.table in tables and finding.row is not None
        if is_in_a_row and not _needs_a_later_table(finding, tables):
            frame = tables[finding.table or ""].select("service_date", "region", pl.col("^__.*__$"))
            yield frame.row(finding.row, named=True), finding


def _needs_a_later_table(finding: Finding, tables: Tables) -> bool:
    table = MODEL_TABLES[finding.table or ""]
    column = table.column(finding.column or "")
    if column and column.refers_to and column.refers_to not in tables:
        return True
    has_visits = "visit_requests" in tables or any(
        name.startswith(("pickup_", "delivery_"))
        for name in tables.get("shipments", pl.DataFrame()).columns
    )
    needs_visits = "_INEXISTENT_" in finding.code.name or finding.code in (
        Code.INDEX_ERROR,
        Code.SHIPMENT_NO_PICKUP_NO_DELIVERY,
        Code.SHIPMENT_PD_LIMIT_WITHOUT_PICKUP_AND_DELIVERY,
    )
    return needs_visits and not (has_visits and "shipments" in tables)


def _with_instants(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """The times of day of a standing table, put on some date so that they can be compared."""
    texts = [
        cells.name
        for cells in frame
        if (column := MODEL_TABLES[name].column(cells.name))
        and column.kind == INSTANT
        and cells.dtype == pl.String
    ]
    return frame.with_columns((_ANY_MIDNIGHT + _since_midnight(text)).alias(text) for text in texts)


def _since_midnight(name: str) -> pl.Expr:
    hours, minutes, seconds = (pl.col(name).str.slice(at, 2).cast(pl.Int64) for at in (0, 3, 6))
    return pl.duration(hours=hours, minutes=minutes, seconds=seconds)


def _with_partition_in_ids(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """Make ids unique across partitions, by putting the partition before each."""
    table = MODEL_TABLES[name]
    scope = pl.struct("service_date", "region").hash().cast(pl.String)
    for column in table.own_columns:
        is_id = column.refers_to or (name in _ID_TABLES and column.name in table.key)
        if is_id and column.name in frame:
            frame = frame.with_columns(_prefixed(frame, column.name, scope))
    return frame


def _prefixed(frame: pl.DataFrame, name: str, prefix: pl.Expr) -> pl.Series:
    if frame[name].dtype == pl.String:
        return frame.select((prefix + pl.col(name)).alias(name)).to_series()
    items = frame.select(name, prefix=prefix).with_row_index().drop_nulls(name).explode(name)
    lists = items.group_by("index").agg((pl.col("prefix") + pl.col(name)).alias(name))
    rows = frame.select(index=pl.int_range(pl.len(), dtype=pl.UInt32))
    return rows.join(lists, "index", "left", maintain_order="left")[name]
