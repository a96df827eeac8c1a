"""Rules for demands and load limits."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..findings import Finding
from ..limits import MAX_LOAD_TYPES, MAX_TOTAL_LOAD
from ..rule import Checks, Rule, cost_rule, not_above, not_negative, soft_limit_rules


def check(model: Model) -> Checks:
    yield not_negative(Code.AMOUNT_NEGATIVE_VALUE, "load_demands", "load")
    total = pl.col("load").cast(pl.Int128).cum_sum().over("load_type")
    yield Rule(
        Code.AMOUNT_ERROR,
        "load_demands",
        "load",
        (total > MAX_TOTAL_LOAD) & (total - pl.col("load") <= MAX_TOTAL_LOAD),
        f"{{load}} takes the total of this load type over {MAX_TOTAL_LOAD:.0e}; use a larger unit.",
    )
    types = pl.concat([model["load_demands"]["load_type"], model["load_limits"]["load_type"]])
    if types.n_unique() > MAX_LOAD_TYPES:
        message = f"The model has {types.n_unique()} load types; the limit is {MAX_LOAD_TYPES}."
        yield Finding(Code.SHIPMENT_MODEL_TOO_MANY_CAPACITY_TYPES, message, field_path="model")
    if model["load_limits"].height:
        yield from _limits("load_limits")
        yield from _interval("load_limits", "start")
        yield from _interval("load_limits", "end")


def _limits(table: str) -> Checks:
    yield not_negative(Code.LOAD_LIMIT_MAX_LOAD_NEGATIVE_VALUE, table, "max_load")
    yield not_negative(Code.LOAD_LIMIT_NEGATIVE_SOFT_MAX, table, "soft_max_load")
    yield not_above(Code.LOAD_LIMIT_SOFT_MAX_ABOVE_MAX, table, "soft_max_load", "max_load")
    no_cost = Code.LOAD_LIMIT_SOFT_MAX_WITHOUT_COST_ABOVE_SOFT_MAX
    for rule in soft_limit_rules(
        table,
        "soft_max_load",
        "cost_per_unit_over",
        Code.LOAD_LIMIT_INVALID_COST_ABOVE_SOFT_MAX,
        no_cost,
        Code.LOAD_LIMIT_COST_ABOVE_SOFT_MAX_WITHOUT_SOFT_MAX,
    ):
        # The API cannot tell a soft maximum of 0 from none, so a lone 0 is no error.
        is_positive = pl.col("soft_max_load") > 0
        yield rule._replace(broken=rule.broken & is_positive) if rule.code == no_cost else rule
    for unit in ("km", "hour"):
        yield not_negative(Code.LOAD_LIMIT_ERROR, table, f"{unit}_load_threshold")
        yield cost_rule(Code.LOAD_LIMIT_ERROR, table, f"cost_per_unit_{unit}_below")
        yield cost_rule(Code.LOAD_LIMIT_ERROR, table, f"cost_per_unit_{unit}_above")


def _interval(table: str, side: str) -> Checks:
    least = f"min_{side}_load"
    most = f"max_{side}_load"
    yield not_negative(Code.INTERVAL_NEGATIVE_MIN, table, least)
    yield not_negative(Code.INTERVAL_NEGATIVE_MAX, table, most)
    yield not_above(Code.INTERVAL_MIN_EXCEEDS_MAX, table, least, most)
    yield not_above(Code.INTERVAL_MIN_EXCEEDS_CAPACITY, table, least, "max_load")
    yield not_above(Code.INTERVAL_MAX_EXCEEDS_CAPACITY, table, most, "max_load")
    message = f"{{{least}}} is above {MAX_TOTAL_LOAD:.0e}; use a larger unit."
    yield Rule(Code.INTERVAL_ERROR, table, least, pl.col(least) > MAX_TOTAL_LOAD, message)
