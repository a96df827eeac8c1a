"""Rules for vehicles, and for the legs that they travel."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..rule import (
    Checks,
    Rule,
    cost_rule,
    is_blank,
    is_repeated,
    name_list_rules,
    not_above,
    not_negative,
    soft_limit_rules,
)

_COST_CODES = {
    "fixed_cost": Code.VEHICLE_INVALID_FIXED_COST,
    "cost_per_hour": Code.VEHICLE_INVALID_COST_PER_HOUR,
    "cost_per_traveled_hour": Code.VEHICLE_INVALID_COST_PER_TRAVELED_HOUR,
    "cost_per_kilometer": Code.VEHICLE_INVALID_COST_PER_KILOMETER,
}


def check(model: Model) -> Checks:
    yield from _vehicles("vehicles")
    if model["transition_attributes"].height:
        yield from _transition_attributes("transition_attributes")


def _vehicles(table: str) -> Checks:
    for column, code in _COST_CODES.items():
        yield cost_rule(code, table, column)
    yield from name_list_rules(
        table, "start_tags", Code.VEHICLE_EMPTY_START_TAG, Code.VEHICLE_DUPLICATE_START_TAG
    )
    yield from name_list_rules(
        table, "end_tags", Code.VEHICLE_EMPTY_END_TAG, Code.VEHICLE_DUPLICATE_END_TAG
    )
    yield Rule(
        Code.VEHICLE_INVALID_TRAVEL_DURATION_MULTIPLE,
        table,
        "travel_duration_multiple",
        ~pl.col("travel_duration_multiple").is_between(0.001, 1000),
        "{travel_duration_multiple} must be from 0.001 to 1000.",
    )
    yield Rule(
        Code.VEHICLE_IGNORED_WITH_USED_IF_ROUTE_IS_EMPTY,
        table,
        "ignore",
        pl.col("ignore") & pl.col("used_if_route_is_empty"),
        "{ignore} contradicts {used_if_route_is_empty}; unset one of them.",
    )
    yield from _distance_limit(table)
    yield Rule(
        Code.DISTANCE_LIMIT_ERROR,
        table,
        "cost_per_kilometer_under",
        pl.col("cost_per_kilometer_under") != 0,
        "{cost_per_kilometer_under} is for transition attributes; use {cost_per_kilometer}.",
    )


def _distance_limit(table: str) -> Checks:
    hard = "max_distance_m"
    soft = "soft_max_distance_m"
    yield not_negative(Code.DISTANCE_LIMIT_NEGATIVE_MAX, table, hard)
    yield not_negative(Code.DISTANCE_LIMIT_NEGATIVE_SOFT_MAX, table, soft)
    yield not_above(Code.DISTANCE_LIMIT_SOFT_MAX_LARGER_THAN_MAX, table, soft, hard)
    no_cost = Code.DISTANCE_LIMIT_SOFT_MAX_WITHOUT_COST_AFTER_SOFT_MAX
    for rule in soft_limit_rules(
        table,
        soft,
        "cost_per_kilometer_over",
        Code.DISTANCE_LIMIT_INVALID_COST_AFTER_SOFT_MAX,
        no_cost,
        Code.DISTANCE_LIMIT_COST_AFTER_SOFT_MAX_WITHOUT_SOFT_MAX,
    ):
        # A soft limit that has a cost below it needs no cost above it.
        is_unpriced = pl.col("cost_per_kilometer_under").is_null()
        yield rule._replace(broken=rule.broken & is_unpriced) if rule.code == no_cost else rule


def _transition_attributes(table: str) -> Checks:
    yield cost_rule(Code.TRANSITION_ATTRIBUTES_INVALID_COST, table, "cost")
    yield cost_rule(
        Code.TRANSITION_ATTRIBUTES_INVALID_COST_PER_KILOMETER, table, "cost_per_kilometer"
    )
    for end, tag in (("SOURCE", "src_tag"), ("DESTINATION", "dst_tag")):
        excluded = f"excluded_{tag}"
        message = f"Exactly one of {{{tag}}} and {{{excluded}}} must be set."
        neither = is_blank(tag) & is_blank(excluded)
        both = ~is_blank(tag) & ~is_blank(excluded)
        prefix = "TRANSITION_ATTRIBUTES"
        yield Rule(Code[f"{prefix}_UNSPECIFIED_{end}_TAGS"], table, tag, neither, message)
        yield Rule(Code[f"{prefix}_CONFLICTING_{end}_TAGS_FIELDS"], table, tag, both, message)
    yield Rule(
        Code.TRANSITION_ATTRIBUTES_DUPLICATE_TAG_PAIR,
        table,
        None,
        is_repeated("src_tag", "excluded_src_tag", "dst_tag", "excluded_dst_tag"),
        "An earlier transition attribute has the same tags; merge the two.",
    )
    yield Rule(
        Code.TRANSITION_ATTRIBUTES_DISTANCE_LIMIT_MAX_METERS_UNSUPPORTED,
        table,
        "max_distance_m",
        pl.col("max_distance_m").is_not_null(),
        "{max_distance_m} cannot limit a transition; use {soft_max_distance_m} with a high cost.",
    )
    yield from _distance_limit(table)
    below = "cost_per_kilometer_under"
    yield cost_rule(Code.DISTANCE_LIMIT_ERROR, table, below)
    yield Rule(
        Code.DISTANCE_LIMIT_ERROR,
        table,
        below,
        (pl.col(below) != 0) & pl.col("soft_max_distance_m").is_null(),
        "{cost_per_kilometer_under} has no effect without {soft_max_distance_m}.",
    )
