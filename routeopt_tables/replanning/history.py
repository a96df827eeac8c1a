"""Keep the input rows of what has already happened, whatever today's tables say of it."""

from collections.abc import Collection, Mapping

import polars as pl

from ..schema import MODEL_TABLES
from ..travel import UNREACHABLE_S

Tables = Mapping[str, pl.DataFrame]


def ids_in_use(tables: Tables, name: str) -> set[str]:
    """The ids of `shipments` or `vehicles` that are present and not ignored."""
    frame = MODEL_TABLES[name].conform(tables.get(name, pl.DataFrame()))
    return set(frame.filter(~pl.col("ignore").fill_null(False))[f"{name[:-1]}_id"])


def take_rows(
    target: Tables, source: Tables, name: str, ids: Collection[str], kind: str | None = None
) -> dict[str, pl.DataFrame]:
    """`target`, with the rows of these `shipments` or `vehicles` replaced by those of `source`.

    With `kind`, such as `delivery` or `start`, only that part of them is taken.
    """
    taken = dict(target)
    if not ids:
        return taken
    id_column = f"{name[:-1]}_id"
    for table in MODEL_TABLES.values():
        if table.key[:1] != (id_column,) or table.name == "injected_skips":
            continue
        own, other = (tables.get(table.name, table.empty()) for tables in (target, source))
        is_taken = pl.col(id_column).is_in(list(ids))
        if kind and table.name == name:
            taken[name] = _take_columns(own, other.filter(is_taken), id_column, f"{kind}_")
        elif not kind or "kind" in table.key:
            kept = own.filter(~(is_taken & _is_of_kind(own, kind)))
            added = other.filter(is_taken & _is_of_kind(other, kind))
            if added.height or kept.height < own.height:
                taken[table.name] = pl.concat([added, kept], how="diagonal_relaxed")
    return taken


def _is_of_kind(frame: pl.DataFrame, kind: str | None) -> pl.Expr:
    if kind is None or "kind" not in frame:
        return pl.lit(kind is None)
    return pl.col("kind").eq_missing(kind)


def _take_columns(own: pl.DataFrame, other: pl.DataFrame, key: str, prefix: str) -> pl.DataFrame:
    both = pl.concat([own, other], how="diagonal_relaxed")
    changes = both.tail(other.height).select(key, pl.selectors.starts_with(prefix))
    return both.head(own.height).update(changes, on=key, include_nulls=True)


def forget_gone_vehicles(tables: Tables, shipments: Collection[str]) -> dict[str, pl.DataFrame]:
    """Drop what these shipments, which are under way, say of vehicles that may no longer exist."""
    mended = dict(tables)
    is_under_way = pl.col("shipment_id").is_in(list(shipments))
    if "allowed_vehicles" in tables["shipments"]:
        allowed = pl.when(~is_under_way).then("allowed_vehicles")
        mended["shipments"] = tables["shipments"].with_columns(allowed_vehicles=allowed)
    if "costs_per_vehicle" in tables:
        is_known = pl.col("vehicle_id").is_in(tables["vehicles"]["vehicle_id"].implode())
        mended["costs_per_vehicle"] = tables["costs_per_vehicle"].filter(is_known | ~is_under_way)
    return mended


def keep_places(tables: Tables, earlier: Tables, names: Collection[str]) -> dict[str, pl.DataFrame]:
    """Bring back the places and matrix rows of these names, where today's tables dropped them."""
    kept = dict(tables)
    if "places" in earlier:
        places = tables.get("places", earlier["places"].clear())
        gone = earlier["places"].filter(pl.col("place_id").is_in(list(names)))
        gone = gone.join(places, on="place_id", how="anti")
        kept["places"] = pl.concat([places, gone], how="diagonal_relaxed")
    if "matrices" in earlier and "matrices" in tables:
        conform = MODEL_TABLES["matrices"].conform
        kept["matrices"] = _keep_legs(
            conform(tables["matrices"]), conform(earlier["matrices"]), names
        )
    return kept


def _keep_legs(today: pl.DataFrame, earlier: pl.DataFrame, names: Collection[str]) -> pl.DataFrame:
    """Nobody has measured the legs between a dropped place and a new one, so they are closed."""
    known, gone = {}, {}
    for side in ("origin", "destination"):
        known[side] = today.select(side).unique(maintain_order=True)
        used = earlier.select(side).unique(maintain_order=True)
        used = used.filter(pl.col(side).is_in(list(names)))
        gone[side] = used.join(known[side], on=side, how="anti", maintain_order="left")
    every_destination = pl.concat([known["destination"], gone["destination"]])
    legs = pl.concat(
        [
            gone["origin"].join(every_destination, how="cross"),
            known["origin"].join(gone["destination"], how="cross"),
        ]
    )
    legs = today.select("profile").unique(maintain_order=True).join(legs, how="cross")
    legs = legs.join(earlier, on=legs.columns, how="left", nulls_equal=True, maintain_order="left")
    closed = pl.when(pl.col("origin") == pl.col("destination")).then(0).otherwise(UNREACHABLE_S)
    legs = legs.with_columns(
        duration_s=pl.col("duration_s").fill_null(closed),
        distance_m=pl.when(pl.col("duration_s").is_null()).then(0.0).otherwise("distance_m"),
    )
    return pl.concat([today, legs])
