"""Rules for time windows and breaks."""

import polars as pl

from ...model import Model
from ...schema import MODEL_TABLES
from ..codes import Code
from ..rule import Checks, Rule, must_be_set, not_above, soft_limit_rules
from .durations import describe_horizon, has_valid_horizon, is_invalid_time, time_rule

_BOUND_CODES = {
    "earliest": Code.TIME_WINDOW_INVALID_START_TIME,
    "latest": Code.TIME_WINDOW_INVALID_END_TIME,
    "soft_earliest": Code.TIME_WINDOW_INVALID_SOFT_START_TIME,
    "soft_latest": Code.TIME_WINDOW_INVALID_SOFT_END_TIME,
}
_ORDERED_BOUNDS = (
    ("earliest", "latest", Code.TIME_WINDOW_START_TIME_AFTER_END_TIME),
    ("earliest", "soft_earliest", Code.TIME_WINDOW_START_TIME_AFTER_SOFT_START_TIME),
    ("soft_earliest", "latest", Code.TIME_WINDOW_SOFT_START_TIME_AFTER_END_TIME),
    ("earliest", "soft_latest", Code.TIME_WINDOW_START_TIME_AFTER_SOFT_END_TIME),
    ("soft_latest", "latest", Code.TIME_WINDOW_SOFT_END_TIME_AFTER_END_TIME),
)
_SINGLE_WINDOW_COSTS = {
    "cost_per_hour_early": Code.TIME_WINDOW_COST_BEFORE_SOFT_START_TIME_SET_AND_MULTIPLE_WINDOWS,
    "cost_per_hour_late": Code.TIME_WINDOW_COST_AFTER_SOFT_END_TIME_SET_AND_MULTIPLE_WINDOWS,
}


def seconds(column: str) -> pl.Expr:
    return pl.col(column).dt.epoch("s")


def check(model: Model) -> Checks:
    yield from _windows(model, "visit_windows")
    if model["vehicles"]["vehicle_id"].is_duplicated().any():
        return  # The windows and breaks of two vehicles would be judged as those of one.
    yield from _windows(model, "vehicle_windows")
    if model["break_requests"].height:
        yield from _breaks(model)
    if model["break_frequencies"].height:
        yield from _frequencies(model)
    yield from _shifts(model)


def _windows(model: Model, table: str) -> Checks:
    if model[table].height:
        yield from _window_bounds(model, table)
        yield from _window_costs(table)


def _window_bounds(model: Model, table: str) -> Checks:
    for column, code in _BOUND_CODES.items():
        yield time_rule(code, table, column)
        if has_valid_horizon(model):
            yield Rule(
                Code.TIME_WINDOW_OUTSIDE_GLOBAL_TIME_WINDOW,
                table,
                column,
                ~seconds(column).is_between(model.start, model.end) & ~is_invalid_time(column),
                f"{{{column}}} lies outside {describe_horizon(model)}; change it, or widen "
                "that window.",
            )
    for first, second, code in _ORDERED_BOUNDS:
        yield not_above(code, table, first, second, "after")
    previous_end = seconds("latest").fill_null(model.end).shift().over(MODEL_TABLES[table].key)
    yield Rule(
        Code.TIME_WINDOW_OVERLAPPING_ADJACENT_OR_EARLIER_THAN_PREVIOUS,
        table,
        "earliest",
        seconds("earliest").fill_null(model.start) <= previous_end,
        "{earliest} must come after the end of the window before it; sort or merge the windows.",
    )


def _window_costs(table: str) -> Checks:
    yield from soft_limit_rules(
        table,
        "soft_earliest",
        "cost_per_hour_early",
        Code.TIME_WINDOW_INVALID_COST_PER_HOUR_BEFORE_SOFT_START_TIME,
        Code.TIME_WINDOW_SOFT_START_TIME_WITHOUT_COST_BEFORE_SOFT_START_TIME,
        Code.TIME_WINDOW_COST_BEFORE_SOFT_START_TIME_WITHOUT_SOFT_START_TIME,
    )
    yield from soft_limit_rules(
        table,
        "soft_latest",
        "cost_per_hour_late",
        Code.TIME_WINDOW_INVALID_COST_PER_HOUR_AFTER_SOFT_END_TIME,
        Code.TIME_WINDOW_SOFT_END_TIME_WITHOUT_COST_AFTER_SOFT_END_TIME,
        Code.TIME_WINDOW_COST_AFTER_SOFT_END_TIME_WITHOUT_SOFT_END_TIME,
    )
    is_one_of_several = pl.len().over(MODEL_TABLES[table].key) > 1
    for cost, code in _SINGLE_WINDOW_COSTS.items():
        message = f"{{{cost}}} is allowed only with a single window; remove it or the others."
        yield Rule(code, table, cost, is_one_of_several & (pl.col(cost) != 0), message)


def _breaks(model: Model) -> Checks:
    table = "break_requests"
    length = pl.col("duration_s")
    yield must_be_set(Code.BREAK_REQUEST_UNSPECIFIED_DURATION, table, "duration_s")
    yield must_be_set(Code.BREAK_REQUEST_UNSPECIFIED_EARLIEST_START_TIME, table, "earliest")
    yield must_be_set(Code.BREAK_REQUEST_UNSPECIFIED_LATEST_START_TIME, table, "latest")
    yield time_rule(Code.BREAK_ERROR, table, "earliest")
    yield time_rule(Code.BREAK_ERROR, table, "latest")
    code = Code.BREAK_REQUEST_DURATION_NEGATIVE_OR_NAN
    yield Rule(code, table, "duration_s", length == 0, "{duration_s} must be above 0.")
    code = Code.BREAK_REQUEST_LATEST_START_TIME_BEFORE_EARLIEST_START_TIME
    yield not_above(code, table, "earliest", "latest", "after")
    if has_valid_horizon(model):
        yield Rule(
            Code.BREAK_REQUEST_EARLIEST_START_TIME_BEFORE_GLOBAL_START_TIME,
            table,
            "earliest",
            seconds("earliest") < model.start,
            f"{{earliest}} lies before {describe_horizon(model)}; change it, or widen that window.",
        )
        yield Rule(
            Code.BREAK_REQUEST_LATEST_END_TIME_AFTER_GLOBAL_END_TIME,
            table,
            "latest",
            length > model.end - seconds("latest"),
            f"A break of {{duration_s}} from {{latest}} ends after {describe_horizon(model)}.",
        )
    rested = length.cum_sum() - length
    first_chance = ((seconds("earliest") - rested).cum_max() + rested).over("vehicle_id")
    yield Rule(
        Code.BREAK_REQUEST_NON_SCHEDULABLE,
        table,
        "latest",
        (first_chance > seconds("latest")) & (pl.col("earliest") <= pl.col("latest")),
        "The vehicle's earlier breaks cannot all end by {latest}; list its breaks in time order.",
    )


def _frequencies(model: Model) -> Checks:
    table = "break_frequencies"
    interval = "max_interval_s"
    yield must_be_set(Code.BREAK_FREQUENCY_MISSING_MAX_INTER_BREAK_DURATION, table, interval)
    yield must_be_set(Code.BREAK_FREQUENCY_MISSING_MIN_BREAK_DURATION, table, "min_break_s")
    code = Code.BREAK_FREQUENCY_MAX_INTER_BREAK_DURATION_NEGATIVE_OR_NAN
    yield Rule(code, table, interval, pl.col(interval) == 0, "{max_interval_s} must be above 0.")
    yield Rule(
        Code.BREAK_RULE_EMPTY,
        table,
        None,
        ~pl.col("vehicle_id").is_in(model["break_requests"]["vehicle_id"].implode()),
        "A break frequency needs break requests on the same vehicle; add the breaks to be taken.",
    )


def _shifts(model: Model) -> Checks:
    """A vehicle whose windows force a route longer than its own limit."""
    vehicles = model["vehicles"]
    if vehicles["max_route_duration_s"].null_count() == vehicles.height:
        return
    kind = pl.col("kind")
    shortest = (
        model["vehicle_windows"]
        .group_by("vehicle_index")
        .agg(
            shortest=seconds("earliest").fill_null(model.start).filter(kind == "end").min()
            - seconds("latest").fill_null(model.end).filter(kind == "start").max()
        )
    )
    forced = vehicles.join(shortest, on="vehicle_index", how="left", maintain_order="left")
    yield Rule(
        Code.VEHICLE_MINIMUM_DURATION_LONGER_THAN_DURATION_LIMIT,
        "vehicles",
        "max_route_duration_s",
        pl.lit(forced["shortest"].clip(0)) > pl.col("max_route_duration_s").clip(0),
        "{max_route_duration_s} is less than the time from the latest start to the earliest end.",
    )
