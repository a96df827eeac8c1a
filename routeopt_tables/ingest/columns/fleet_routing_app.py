"""The column names of the sheets of Google's Fleet Routing App."""

import re

import polars as pl

from ...errors import InputError
from ..sheet import ROW, Sheet
from .names import plain_name

# It holds positions in `vehicles` until `references` turns them into ids.
VEHICLE_INDICES = "allowed_vehicle_indices"

_WINDOW = {
    "start_time": "earliest",
    "end_time": "latest",
    "soft_start_time": "soft_earliest",
    "soft_end_time": "soft_latest",
    "cost_per_hour_before_soft_start_time": "cost_per_hour_early",
    "cost_per_hour_after_soft_end_time": "cost_per_hour_late",
}
_WINDOW_PREFIXES = {
    "pickup": "pickup",
    "delivery": "delivery",
    "start_time_window": "start",
    "end_time_window": "end",
}
_RENAMES = {
    f"{their_prefix}_{theirs}": f"{our_prefix}_{ours}"
    for their_prefix, our_prefix in _WINDOW_PREFIXES.items()
    for theirs, ours in _WINDOW.items()
} | {f"{visit}_duration": f"{visit}_duration_s" for visit in ("pickup", "delivery")}
_WAYPOINTS = {
    "pickup_arrival_waypoint": "pickup",
    "delivery_arrival_waypoint": "delivery",
    "start_waypoint": "start",
    "end_waypoint": "end",
}
_LOAD = re.compile(r"(load_(demand|limit)_?\d+)_(type|value)")
_LOAD_STEMS = {"demand": "load", "limit": "max_load"}
_COORDINATES = r"^\(?\s*(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)\s*\)?$"


def knows(name: str) -> bool:
    return name in _RENAMES or name in _WAYPOINTS or bool(_LOAD.fullmatch(name))


def translate(sheet: Sheet) -> None:
    """Translate the app's columns into ours. Its labels become ids."""
    names = sheet.frame.columns
    if sheet.table.name not in ("shipments", "vehicles"):
        return
    has_waypoints = any(name in _WAYPOINTS for name in names)
    for name in names:
        # Only in the app's sheets is `delivery_duration` known to be in seconds. In others it is
        # reported as a misspelling of `delivery_duration_s`.
        if name in _RENAMES and (has_waypoints or not name.endswith("_duration")):
            _derive(sheet, name, {_RENAMES[name]: pl.col(name)})
        elif name in _WAYPOINTS:
            _split_waypoint(sheet, name)
    _spread_loads(sheet)
    id_column = sheet.table.key[0]
    if has_waypoints and id_column not in sheet.frame and "label" in sheet.frame:
        sheet.put(pl.col("label").alias(id_column))
        sheet.headers[id_column] = sheet.headers["label"]


def _derive(sheet: Sheet, name: str, columns: dict[str, pl.Expr]) -> None:
    for new in columns:
        if new in sheet.frame:
            raise InputError(
                f"{sheet.source}: the columns {sheet.headers[name]} and {sheet.headers[new]} say "
                "the same thing; remove one"
            )
        sheet.headers[new] = sheet.headers[name]
    sheet.frame = sheet.frame.with_columns(**columns).drop(name)


def _split_waypoint(sheet: Sheet, name: str) -> None:
    side = _WAYPOINTS[name]
    text = pl.col(name).cast(pl.String)
    columns = {
        f"{side}_lat": text.str.extract(_COORDINATES, 1),
        f"{side}_lng": text.str.extract(_COORDINATES, 2),
        f"{side}_address": pl.when(~text.str.contains(_COORDINATES)).then(text),
    }
    _derive(sheet, name, columns)


def _spread_loads(sheet: Sheet) -> None:
    """Numbered pairs of a type and a value become one column for each type."""
    found = [match for name in sheet.frame.columns if (match := _LOAD.fullmatch(name))]
    for slot, role in dict.fromkeys((match[1], match[2]) for match in found):
        kind = f"{slot}_type"
        value = f"{slot}_value"
        sheet.put(*(pl.lit(None).alias(name) for name in (kind, value) if name not in sheet.frame))
        types = sheet.frame[kind].cast(pl.String)
        values = sheet.frame[value].cast(pl.String)
        sheet.mark_bad_values(
            values, values.is_not_null() & types.is_null(), "has no load type beside it; add one"
        )
        for load_type in types.drop_nulls().unique(maintain_order=True):
            name = f"{_LOAD_STEMS[role]}_{plain_name(load_type)}"
            earlier = pl.col(name).cast(pl.String) if name in sheet.frame else pl.lit(None)
            twice = sheet.frame.filter(types == load_type, earlier.is_not_null())[ROW]
            sheet.mark_bad(twice, kind, f"'{load_type}' is in this row twice; add the values up")
            sheet.put(pl.when(types == load_type).then(values).otherwise(earlier).alias(name))
        sheet.frame = sheet.frame.drop(kind, value)
