"""Warnings: input that is allowed, but probably not what was meant."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..errors.options import stated_costs
from ..errors.places import PLACE_PREFIXES
from ..errors.shipments import has_visit
from ..findings import Finding
from ..rule import Checks, Rule

# A stop is taken to be swapped if it lies this many degrees from the others, and swapping its
# coordinates brings it much nearer.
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
        yield from _columns_without_effect(model)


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
    table = "load_demands"
    load_type = pl.col("load_type")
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
    has_pickup = has_visit(model, "pickup")
    has_delivery = has_visit(model, "delivery")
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
        "The load type {load_type!r} has both pickup-only and delivery-only shipments, so goods "
        "that are picked up may be used for a later delivery. If they are different goods, such "
        "as parcels and returns, set distinct_goods to true in the load_types table; set it to "
        "false to accept this.",
    )


def _unmatched_names(model: Model) -> Checks:
    if model["type_incompatibilities"].height:
        is_present = pl.element().is_in(model["shipments"]["shipment_type"].drop_nulls().implode())
        yield Rule(
            Code.WARNING_NO_EFFECT,
            "type_incompatibilities",
            "types",
            pl.col("types").list.eval(is_present).list.sum() < 2,
            "Fewer than two of {types} occur in any shipments, so the rule has no effect.",
        )


def _columns_without_effect(model: Model) -> Checks:
    """In sheets, a misspelt name or a missing column would silently disable a rule."""
    code = Code.WARNING_NO_EFFECT
    vehicles = model["vehicles"]
    if model["transition_attributes"].height:
        lists = model["visit_requests"]["tags"], vehicles["start_tags"], vehicles["end_tags"]
        tags = pl.concat(lists).explode().drop_nulls().implode()
        for column in ("src_tag", "excluded_src_tag", "dst_tag", "excluded_dst_tag"):
            message = f"No visit or vehicle has the tag {{{column}!r}}; check its spelling."
            yield Rule(code, "transition_attributes", column, ~pl.col(column).is_in(tags), message)
    if model["load_demands"].is_empty():
        message = "{max_load} has no effect: no shipment has a load, of {load_type!r} or any type."
        yield Rule(code, "load_limits", "max_load", pl.col("max_load") > 0, message)
    if model["matrices"].is_empty():
        message = "{profile} has no effect without matrices; for roads, set travel_mode."
        yield Rule(code, "vehicles", "profile", pl.col("profile").is_not_null(), message)
