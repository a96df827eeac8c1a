"""Warnings for options that the source of travel cannot honour."""

from collections.abc import Iterator

import polars as pl

from ...model import Model
from ...travel import Roads, TravelSource
from ..codes import Code
from ..findings import Finding
from ..rule import Rule, apply_rules

_AT_A_PLACE = ("heading", "side_of_road", "vehicle_stopover")
_ROAD_COLUMNS = {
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
_NOT_IN_OSRM = ("avoid_indoor", "vehicle_stopover")


def road_option_warnings(
    model: Model, travel: TravelSource, as_request: bool = False
) -> list[Finding]:
    """One warning for each road option that is set, and that `travel` cannot honour."""
    rules = (
        Rule(Code.WARNING_NO_EFFECT, table, column, _is_set(column), f"{{{column}}} {words}.")
        for table, column, words in _unmet(model, travel, as_request)
        if model[table][column].null_count() < model[table].height
    )
    return apply_rules(model, rules, 0, as_request)


def _unmet(model: Model, travel: TravelSource, as_request: bool) -> Iterator[tuple[str, str, str]]:
    for table, columns in _ROAD_COLUMNS.items():
        for column in columns:
            if not isinstance(travel, Roads):
                why = f"travel is {travel.description}, which does not use roads"
                yield table, column, f"has no effect: {why}"
            elif column.endswith(_NOT_IN_OSRM):
                yield table, column, "has no effect: OSRM has no such option"
    if model["speed_factors"].is_empty():
        why = "there is no live traffic, and no table of speed_factors is given"
        yield "request_options", "consider_road_traffic", f"has no effect: {why}"
    if as_request and isinstance(travel, Roads):
        words = "gives polylines, but no route tokens: only Google can issue those"
        yield "request_options", "populate_transition_polylines", words


def _is_set(column: str) -> pl.Expr:
    if column == "travel_mode":
        return pl.col(column) == "WALKING"
    return pl.col(column).is_not_null() if column.endswith("heading") else pl.col(column)
