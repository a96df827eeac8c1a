"""Warnings for options that only roads can honour."""

import polars as pl

from ..model import Model
from .codes import Code
from .findings import Finding
from .rule import Rule, apply_rules

_AT_A_PLACE = ("heading", "side_of_road", "vehicle_stopover")
_ROAD_COLUMNS = {
    "request_options": ["consider_road_traffic"],
    "vehicles": [
        "travel_mode",
        *(f"avoid_{what}" for what in ("tolls", "highways", "ferries", "indoor")),
        *(prefix + name for prefix in ("start_", "end_") for name in _AT_A_PLACE),
    ],
    "visit_requests": [
        "avoid_u_turns",
        *(prefix + name for prefix in ("", "departure_") for name in _AT_A_PLACE),
    ],
}


def road_option_warnings(model: Model, travel: str, as_request: bool) -> list[Finding]:
    """One warning for each road option that is set, where `travel` knows no roads."""
    rules = (
        Rule(
            Code.WARNING_NO_EFFECT,
            table,
            column,
            _is_set(column),
            f"{{{column}}} has no effect: travel is {travel}, which knows no roads.",
        )
        for table, columns in _ROAD_COLUMNS.items()
        for column in columns
        if model[table][column].null_count() < model[table].height
    )
    return apply_rules(model, rules, 0, as_request)


def _is_set(column: str) -> pl.Expr:
    if column == "travel_mode":
        return pl.col(column) == "WALKING"
    return pl.col(column).is_not_null() if column.endswith("heading") else pl.col(column)
