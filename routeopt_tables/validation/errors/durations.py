"""Rules for the horizon, and for every length of time within it."""

import polars as pl

from ...model import Model
from ...model.model import DAY_S, YEAR_S
from ..codes import Code
from ..findings import Finding
from ..limits import LAST_SECOND
from ..rule import Checks, Rule, not_above, not_negative, show_time, soft_limit_rules

# For each column, its code when negative or fractional, and when longer than the horizon.
DURATION_CODES = {
    ("visit_requests", "duration_s"): (
        Code.VISIT_REQUEST_DURATION_NEGATIVE_OR_NAN,
        Code.VISIT_REQUEST_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("shipments", "max_ride_s"): (
        Code.SHIPMENT_PD_TIME_LIMIT_DURATION_NEGATIVE_OR_NAN,
        Code.SHIPMENT_PD_TIME_LIMIT_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("shipments", "max_detour_s"): (
        Code.SHIPMENT_PD_ABSOLUTE_DETOUR_LIMIT_DURATION_NEGATIVE_OR_NAN,
        Code.SHIPMENT_PD_ABSOLUTE_DETOUR_LIMIT_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("extra_visit_durations", "duration_s"): (
        Code.VEHICLE_EXTRA_VISIT_DURATION_NEGATIVE_OR_NAN,
        Code.VEHICLE_EXTRA_VISIT_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("transition_attributes", "delay_s"): (
        Code.TRANSITION_ATTRIBUTES_DELAY_DURATION_NEGATIVE_OR_NAN,
        Code.TRANSITION_ATTRIBUTES_DELAY_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("break_requests", "duration_s"): (
        Code.BREAK_REQUEST_DURATION_NEGATIVE_OR_NAN,
        Code.BREAK_REQUEST_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("break_frequencies", "min_break_s"): (
        Code.BREAK_FREQUENCY_MIN_BREAK_DURATION_NEGATIVE_OR_NAN,
        Code.BREAK_FREQUENCY_MIN_BREAK_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("break_frequencies", "max_interval_s"): (
        Code.BREAK_FREQUENCY_MAX_INTER_BREAK_DURATION_NEGATIVE_OR_NAN,
        Code.BREAK_FREQUENCY_MAX_INTER_BREAK_DURATION_EXCEEDS_GLOBAL_DURATION,
    ),
    ("injected_breaks", "duration_s"): (Code.INJECTED_SOLUTION_ERROR, Code.INJECTED_SOLUTION_ERROR),
}
for _span in ("route", "travel"):
    DURATION_CODES["vehicles", f"max_{_span}_duration_s"] = (
        Code.DURATION_LIMIT_MAX_DURATION_NEGATIVE_OR_NAN,
        Code.DURATION_LIMIT_MAX_DURATION_EXCEEDS_GLOBAL_DURATION,
    )
    DURATION_CODES["vehicles", f"soft_max_{_span}_duration_s"] = (
        Code.DURATION_LIMIT_SOFT_MAX_DURATION_NEGATIVE_OR_NAN,
        Code.DURATION_LIMIT_SOFT_MAX_DURATION_EXCEEDS_GLOBAL_DURATION,
    )
    DURATION_CODES["vehicles", f"quadratic_max_{_span}_duration_s"] = (
        Code.DURATION_LIMIT_QUADRATIC_SOFT_MAX_DURATION_NEGATIVE_OR_NAN,
        Code.DURATION_LIMIT_QUADRATIC_SOFT_MAX_DURATION_EXCEEDS_GLOBAL_DURATION,
    )


def is_invalid_time(column: str) -> pl.Expr:
    micros = pl.col(column).dt.epoch("us")
    return ~micros.is_between(0, LAST_SECOND * 10**6) | (micros % 10**6 != 0)


def time_rule(code: Code, table: str, column: str) -> Rule:
    message = f"{{{column}}} must be a whole second in the years 1970 to 9999."
    return Rule(code, table, column, is_invalid_time(column), message)


def has_valid_horizon(model: Model) -> bool:
    """If the horizon is invalid, only that is reported, as every time would lie outside it."""
    return 0 <= model.start <= model.end <= min(model.start + YEAR_S, LAST_SECOND)


def describe_horizon(model: Model) -> str:
    span = f"{show_time(model.start)} to {show_time(model.end)}"
    if model.end == YEAR_S:
        span += ", as global_start_time defaults to 1970 and global_end_time to 1971"
    return f"the global window ({span})"


def check(model: Model) -> Checks:
    yield from _horizon(model)
    span = model.end - model.start if has_valid_horizon(model) else YEAR_S
    for (table, column), (negative, too_long) in DURATION_CODES.items():
        if model[table][column].null_count() < model[table].height:
            yield not_negative(negative, table, column)
            message = (
                f"{{{column}}} is longer than the {span} s from global_start_time to "
                "global_end_time; shorten it, or widen that span."
            )
            yield Rule(too_long, table, column, pl.col(column) > span, message)
    yield from _duration_limit("route")
    yield from _duration_limit("travel")


def _horizon(model: Model) -> Checks:
    table = "global_rules"
    start = "global_start_time"
    end = "global_end_time"
    yield time_rule(Code.SHIPMENT_MODEL_GLOBAL_START_TIME_NEGATIVE_OR_NAN, table, start)
    yield time_rule(Code.SHIPMENT_MODEL_GLOBAL_END_TIME_TOO_LARGE_OR_NAN, table, end)
    if has_valid_horizon(model):
        return
    first = show_time(model.start)
    last = show_time(model.end)
    if model.start > model.end:
        code = Code.SHIPMENT_MODEL_GLOBAL_START_TIME_AFTER_GLOBAL_END_TIME
        message = f"{start} ({first}) is after {end} ({last})."
        if model.end == YEAR_S:
            message += f" Set {end}: its default is 1 January 1971."
    elif model.end - model.start > YEAR_S:
        code = Code.SHIPMENT_MODEL_GLOBAL_DURATION_TOO_LONG
        message = f"The plan runs from {first} to {last}, but the limit is 365 days."
        if model.start == 0:
            message += f" Set {start}: its default is 1 January 1970."
        else:
            message += f" Check {start}, {end} and the years of all times."
    elif model[table][start if model.start < 0 else end].drop_nulls().is_empty():
        code = Code.SHIPMENT_MODEL_ERROR
        message = f"The plan runs from {first} to {last}, outside the years 1970 to 9999."
    else:
        return
    if model[table].height:
        yield Rule(code, table, start, pl.int_range(pl.len()) == 0, message)
    else:
        yield Finding(code, message, field_path=f"model.{start}")


def _duration_limit(span: str) -> Checks:
    table = "vehicles"
    hard = f"max_{span}_duration_s"
    soft = f"soft_{hard}"
    quadratic = f"quadratic_{hard}"
    yield from soft_limit_rules(
        table,
        soft,
        f"cost_per_{span}_hour_over",
        Code.DURATION_LIMIT_INVALID_COST_PER_HOUR_AFTER_SOFT_MAX,
        Code.DURATION_LIMIT_SOFT_MAX_WITHOUT_COST_AFTER_SOFT_MAX,
        Code.DURATION_LIMIT_COST_AFTER_SOFT_MAX_WITHOUT_SOFT_MAX,
    )
    yield from soft_limit_rules(
        table,
        quadratic,
        f"cost_per_square_{span}_hour_over",
        Code.DURATION_LIMIT_INVALID_COST_AFTER_QUADRATIC_SOFT_MAX,
        Code.DURATION_LIMIT_QUADRATIC_SOFT_MAX_WITHOUT_COST_PER_SQUARE_HOUR,
        Code.DURATION_LIMIT_COST_PER_SQUARE_HOUR_WITHOUT_QUADRATIC_SOFT_MAX,
    )
    yield not_above(Code.DURATION_LIMIT_SOFT_MAX_LARGER_THAN_MAX, table, soft, hard)
    yield not_above(Code.DURATION_LIMIT_QUADRATIC_SOFT_MAX_LARGER_THAN_MAX, table, quadratic, hard)
    yield Rule(
        Code.DURATION_LIMIT_DIFF_BETWEEN_MAX_AND_QUADRATIC_SOFT_MAX_TOO_LARGE,
        table,
        quadratic,
        pl.col(hard) - pl.col(quadratic) > DAY_S,
        f"{{{quadratic}}} must be at most {DAY_S} s below {{{hard}}}.",
    )
