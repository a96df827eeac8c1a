"""Derive the API's indices from the users' ids."""

import polars as pl

from ..schema import MODEL_TABLES

_VISIT_KEY = ["shipment_index", "kind", "alternative"]
_ROW_ORDER = {
    "visit_windows": ["visit_index"],
    "load_demands": ["shipment_index"],
    "costs_per_vehicle": ["shipment_index"],
    "vehicle_windows": ["vehicle_index"],
    "load_limits": ["vehicle_index"],
    "break_requests": ["vehicle_index"],
    "break_frequencies": ["vehicle_index"],
    "extra_visit_durations": ["vehicle_index"],
}


def index_name(id_column: str) -> str:
    """`shipment_id` gives `shipment_index`; `allowed_vehicles` gives `allowed_vehicle_indices`."""
    if id_column.endswith("_id"):
        return id_column.removesuffix("_id") + "_index"
    return id_column.removesuffix("s") + "_indices"


def add_indices(tables: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Add an index for every id column. An unknown id gets null, which validation reports."""
    indexed = dict(tables)
    positions = {}
    for name, id_column in (("shipments", "shipment_id"), ("vehicles", "vehicle_id")):
        index = index_name(id_column)
        indexed[name] = tables[name].with_columns(
            pl.int_range(pl.len()).alias(index), pl.col("label").fill_null(pl.col(id_column))
        )
        firsts = indexed[name].drop_nulls(id_column).unique(id_column, keep="first")
        positions[name] = firsts[id_column], firsts[index]

    for name, table in MODEL_TABLES.items():
        lookups = [
            _positions_of(indexed[name][column.name], *positions[column.refers_to])
            for column in table.own_columns
            if column.refers_to
        ]
        indexed[name] = indexed[name].with_columns(lookups) if lookups else indexed[name]

    visits = indexed["visit_requests"] = _number_visits(indexed["visit_requests"])
    for name in ("visit_windows", "load_demands", "injected_visits"):
        indexed[name] = _with_visit_index(indexed[name], visits)
    for name, order in _ROW_ORDER.items():
        if indexed[name].height > 1:
            indexed[name] = indexed[name].sort(order, maintain_order=True, nulls_last=True)
    return indexed


def _positions_of(ids: pl.Series, known: pl.Series, positions: pl.Series) -> pl.Series:
    name = index_name(ids.name)
    is_list = ids.dtype == pl.List
    if ids.null_count() == len(ids):
        return pl.Series(name, dtype=pl.List(pl.Int64) if is_list else pl.Int64).extend_constant(
            None, len(ids)
        )
    if is_list:
        lookup = pl.element().replace_strict(known, positions, default=None, return_dtype=pl.Int64)
        return ids.list.eval(lookup).alias(name)
    return ids.replace_strict(known, positions, default=None, return_dtype=pl.Int64).alias(name)


def _number_visits(visits: pl.DataFrame) -> pl.DataFrame:
    return (
        visits.with_columns(is_pickup=pl.col("kind") == "pickup")
        .sort("shipment_index", ~pl.col("is_pickup"), maintain_order=True, nulls_last=True)
        .with_columns(
            visit_index=pl.int_range(pl.len()),
            alternative=pl.int_range(pl.len()).over("shipment_index", "kind"),
        )
    )


def _with_visit_index(frame: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    first = pl.when(pl.col("kind").is_not_null()).then(pl.col("alternative").fill_null(0))
    return frame.with_columns(alternative=first).join(
        visits.select(*_VISIT_KEY, "visit_index"), on=_VISIT_KEY, how="left", maintain_order="left"
    )
