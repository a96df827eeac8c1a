"""Warnings: input that is allowed, but probably not what was meant."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..errors.options import stated_costs
from ..errors.places import PLACE_PREFIXES
from ..errors.shipments import has_visit
from ..findings import Finding
from ..rule import Checks, Rule

# A stop this many degrees from the others, which swapping brings much nearer, was swapped.
_FAR_DEGREES = 3
_POLAR_LATITUDE = 72


def check(model: Model, as_request: bool) -> Checks:
    if model["shipments"].height and not model["objectives"].height and not stated_costs(model):
        message = (
            "The model has no costs, so every feasible plan is as good as any other; "
            "give the vehicles a cost_per_kilometer or a cost_per_hour."
        )
        yield Finding(Code.WARNING_NO_COSTS, message, field_path="model.vehicles")
    yield from _swapped_coordinates(model)
    if model["load_demands"].height:
        yield from _loads(model)
    yield from _unmatched_names(model)
    if model["shipments"].height and not as_request:
        yield from _idle_columns(model)


def _swapped_coordinates(model: Model) -> Checks:
    columns = [
        (table, f"{prefix}lat", f"{prefix}lng")
        for table, prefixes in PLACE_PREFIXES.items()
        for prefix in prefixes
        if model[table][f"{prefix}lat"].null_count() < model[table].height
    ]
    if not columns:
        return
    points = pl.concat(model[table].select(lat=lat, lng=lng) for table, lat, lng in columns)
    usual_lat, usual_lng = points.select(pl.all().quantile(0.5, "lower")).row(0)
    if points.height == 2:
        usual_lat, usual_lng = points.row(0)
    for table, lat, lng in columns:
        away = (pl.col(lat) - usual_lat).abs() + (pl.col(lng) - usual_lng).abs()
        if_swapped = (pl.col(lng) - usual_lat).abs() + (pl.col(lat) - usual_lng).abs()
        is_stray = (away > _FAR_DEGREES) & (if_swapped < away / 4)
        is_polar = (pl.col(lat).abs() > _POLAR_LATITUDE) & (pl.col(lng).abs() < _POLAR_LATITUDE)
        yield Rule(
            Code.WARNING_SWAPPED_COORDINATES,
            table,
            lat,
            is_stray | is_polar,
            f"{{{lat}}} and {{{lng}}} lie far from the other stops or near a pole, and would not "
            "if they were swapped; check their order.",
        )


def _loads(model: Model) -> Checks:
    table, load_type = "load_demands", pl.col("load_type")
    is_loaded = pl.col("load") > 0
    is_first = is_loaded & pl.struct(load_type, is_loaded).is_first_distinct()
    if model["vehicles"].height:
        yield Rule(
            Code.WARNING_UNLIMITED_LOAD_TYPE,
            table,
            "load",
            is_first & ~load_type.is_in(model["load_limits"]["load_type"].implode()),
            "No vehicle limits the load type {load_type!r}, so any load fits; check its spelling.",
        )
    has_pickup, has_delivery = has_visit(model, "pickup"), has_visit(model, "delivery")
    is_collected = is_loaded & has_pickup & ~has_delivery
    is_dropped = is_loaded & has_delivery & ~has_pickup
    is_settled = load_type.is_in(model["load_types"]["load_type"].implode())
    yield Rule(
        Code.WARNING_INTERCHANGEABLE_GOODS,
        table,
        "load",
        is_first
        & is_collected.any().over(load_type)
        & is_dropped.any().over(load_type)
        & ~is_settled,
        "Goods of the type {load_type!r} are both only collected and only delivered, so what is "
        "collected may be delivered to others. If they are parcels and returns, set "
        "distinct_goods in the load_types table; set it to false to keep this rule.",
    )


def _unmatched_names(model: Model) -> Checks:
    if model["type_incompatibilities"].height:
        is_present = pl.element().is_in(model["shipments"]["shipment_type"].drop_nulls().implode())
        yield Rule(
            Code.WARNING_NO_EFFECT,
            "type_incompatibilities",
            "types",
            pl.col("types").list.eval(is_present).list.sum() < 2,
            "Shipments have fewer than two of {types}, so the rule has no effect.",
        )


def _idle_columns(model: Model) -> Checks:
    """In sheets, a misspelt name or a missing column would drop a rule in silence."""
    code, vehicles = Code.WARNING_NO_EFFECT, model["vehicles"]
    if model["transition_attributes"].height:
        lists = model["visit_requests"]["tags"], vehicles["start_tags"], vehicles["end_tags"]
        tags = pl.concat(lists).explode().drop_nulls().implode()
        for column in ("src_tag", "excluded_src_tag", "dst_tag", "excluded_dst_tag"):
            message = f"No visit or vehicle has the tag {{{column}!r}}; check its spelling."
            yield Rule(code, "transition_attributes", column, ~pl.col(column).is_in(tags), message)
    if model["load_demands"].is_empty():
        message = "{max_load} limits nothing: no shipment has a load of {load_type!r} or any other."
        yield Rule(code, "load_limits", "max_load", pl.col("max_load") > 0, message)
    if model["matrices"].is_empty():
        message = "{profile} has no effect without matrices; for roads, set travel_mode."
        yield Rule(code, "vehicles", "profile", pl.col("profile").is_not_null(), message)
