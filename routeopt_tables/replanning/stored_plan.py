"""Inject a stored plan into today's tables, as a warm start or with its past frozen."""

from datetime import UTC, datetime

import polars as pl

from ..model import Model, build_model
from ..schema import MODEL_TABLES
from ..travel.stops import read_stops
from .history import Tables, forget_gone_vehicles, ids_in_use, keep_places, take_rows

_INJECTED = ("injected_routes", "injected_visits", "injected_breaks", "relaxations")


def replan(
    tables: Tables, earlier_tables: Tables, earlier_plan: Tables, freeze_before: datetime | None
) -> dict[str, pl.DataFrame]:
    """Today's tables with the earlier plan injected. They hold all that a replay needs.

    Without `freeze_before`, the plan is only where the search starts. With it, every event before
    that time stays as it was, and nothing else may start before it.
    """
    today = {name: frame for name, frame in tables.items() if name not in _INJECTED}
    for name in ("shipments", "vehicles"):
        today.setdefault(name, MODEL_TABLES[name].empty())
    routes = earlier_plan["routes"].filter("is_used")
    visits = earlier_plan["visits"].sort("sequence", maintain_order=True)
    if freeze_before is None:
        return today | _injected(today, routes, visits, earlier_plan["breaks"], "first_solution")

    now = freeze_before.astimezone(UTC).replace(microsecond=0)
    started = routes.filter(pl.col("start_time") < now)
    withdrawn = set(started["vehicle_id"]) - ids_in_use(today, "vehicles")
    begun = set(visits.filter(pl.col("start_time") < now)["shipment_id"])
    today = _with_past_vehicles(today, earlier_tables, started, withdrawn, now)
    today = _with_past_shipments(today, earlier_tables, visits, begun, now)
    today = keep_places(today, earlier_tables, _place_names(build_model(today)))
    # A vehicle that was withdrawn on its way only delivers what it has picked up.
    is_handed_on = pl.col("vehicle_id").is_in(withdrawn) & ~pl.col("shipment_id").is_in(begun)
    visits = visits.filter(~is_handed_on)
    options = today.get("request_options", pl.DataFrame())
    options = options if options.height else pl.DataFrame({"not_before": [now]})
    return {
        **today,
        **_injected(today, routes, visits, earlier_plan["breaks"], "constraint"),
        "relaxations": _relaxations(sorted(withdrawn), now),
        "request_options": options.with_columns(not_before=now),
    }


def _with_past_vehicles(
    today: Tables, earlier: Tables, started: pl.DataFrame, withdrawn: set[str], now: datetime
) -> dict[str, pl.DataFrame]:
    over = withdrawn | set(started.filter(pl.col("end_time") < now)["vehicle_id"])
    today = take_rows(today, earlier, "vehicles", over)
    return take_rows(today, earlier, "vehicles", set(started["vehicle_id"]) - over, "start")


def _with_past_shipments(
    today: Tables, earlier: Tables, visits: pl.DataFrame, begun: set[str], now: datetime
) -> dict[str, pl.DataFrame]:
    """A shipment on board takes today's delivery, or its old one if it has been cancelled."""
    requests = build_model(today)["visit_requests"]
    on_board = (
        begun
        & set(visits.filter(pl.col("start_time") >= now)["shipment_id"])
        & set(requests.filter(kind="delivery")["shipment_id"])
        & ids_in_use(today, "shipments")
    )
    restored = take_rows(today, earlier, "shipments", begun)
    restored = take_rows(restored, today, "shipments", on_board, "delivery")
    if "injected_skips" in restored:
        restored["injected_skips"] = restored["injected_skips"].filter(
            ~pl.col("shipment_id").is_in(begun)
        )
    return forget_gone_vehicles(restored, begun)


def _place_names(model: Model) -> set[str]:
    return {name for stop in read_stops(model) for name in (stop.place_id, *stop.tags) if name}


def _injected(
    today: Tables, routes: pl.DataFrame, visits: pl.DataFrame, breaks: pl.DataFrame, purpose: str
) -> dict[str, pl.DataFrame]:
    in_fleet = pl.col("vehicle_id").is_in(ids_in_use(today, "vehicles"))
    frames = {
        "injected_routes": routes.filter(in_fleet),
        "injected_visits": _still_possible(visits.filter(in_fleet), build_model(today)),
        "injected_breaks": breaks.filter(in_fleet).sort("sequence", maintain_order=True),
    }
    return {
        name: MODEL_TABLES[name].conform(frame.with_columns(purpose=pl.lit(purpose)))
        for name, frame in frames.items()
    }


def _still_possible(visits: pl.DataFrame, model: Model) -> pl.DataFrame:
    """The visits of shipments that still have the same kinds of visit and allow their vehicle."""
    kind = pl.when("is_pickup").then(pl.lit("pickup")).otherwise(pl.lit("delivery"))
    asked = (
        model["visit_requests"]
        .group_by("shipment_id", "kind")
        .agg(alternatives=pl.len())
        .with_columns(ends=pl.len().over("shipment_id"))
    )
    allowed = model["shipments"].select("shipment_id", "allowed_vehicles").unique("shipment_id")
    joined = (
        visits.with_columns(kind=kind)
        .join(asked, on=["shipment_id", "kind"], how="left", maintain_order="left")
        .join(allowed, on="shipment_id", how="left", maintain_order="left")
    )
    vehicles = pl.col("allowed_vehicles").list
    is_allowed = (vehicles.len().fill_null(0) == 0) | vehicles.contains(pl.col("vehicle_id"))
    is_whole = pl.col("ends").eq_missing(pl.len()).all().over("shipment_id")
    is_skipped = pl.col("shipment_id").is_in(model["injected_skips"]["shipment_id"].implode())
    exists = pl.col("alternative") < pl.col("alternatives")
    return joined.filter(is_allowed & is_whole & ~is_skipped).with_columns(
        alternative=pl.when(exists).then("alternative").otherwise(0)
    )


def _relaxations(withdrawn: list[str], now: datetime) -> pl.DataFrame:
    groups: list[tuple[list[str] | None, str]] = [(None, "RELAX_ALL_AFTER_THRESHOLD")]
    if withdrawn:
        groups.append((withdrawn, "RELAX_VISIT_TIMES_AFTER_THRESHOLD"))
    rows = [{"vehicles": ids, "level": level, "threshold_time": now} for ids, level in groups]
    return pl.DataFrame(rows, schema=MODEL_TABLES["relaxations"].polars_schema)
