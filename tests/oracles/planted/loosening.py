"""Changes to a planted model after which every legal plan is still legal, at the same cost.

No change touches a cost or a soft bound, and none renumbers a visit or a vehicle.
"""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from routeopt_tables.schema import MODEL_TABLES

_WIDENING = timedelta(minutes=30)


def _horizon(tables):
    return tables["global_rules"].select("global_start_time", "global_end_time").row(0)


def _wider_windows(tables):
    """Each visit's first window opens earlier, and its last closes later."""
    windows = tables.get("visit_windows")
    if windows is None or "earliest" not in windows.columns:
        return {}
    opens, closes = _horizon(tables)
    visit = pl.struct("shipment_id", "kind", "alternative")
    earliest, latest = pl.col("earliest"), pl.col("latest")
    wider = windows.with_columns(
        earliest=pl.when(visit.is_first_distinct())
        .then((earliest - _WIDENING).clip(lower_bound=opens))
        .otherwise(earliest),
        latest=pl.when(visit.is_last_distinct())
        .then((latest + _WIDENING).clip(upper_bound=closes))
        .otherwise(latest),
    )
    return {"visit_windows": wider}


def _free_breaks(tables):
    """Each break may start at any time that validation allows. Their order and lengths stay."""
    if "break_requests" not in tables:
        return {}
    opens, closes = _horizon(tables)
    latest = pl.lit(closes) - pl.duration(seconds="duration_s")
    return {"break_requests": tables["break_requests"].with_columns(earliest=opens, latest=latest)}


def _one_more_vehicle(tables):
    """A copy of the first vehicle comes last, and may stay unused."""
    first = tables["vehicles"]["vehicle_id"][0]
    changed = {}
    for name, frame in tables.items():
        if MODEL_TABLES[name].key[:1] == ("vehicle_id",):
            copy = frame.filter(vehicle_id=first).with_columns(vehicle_id=pl.lit("one_more"))
            copy = copy.drop("used_if_route_is_empty", strict=False)
            changed[name] = pl.concat([frame, copy], how="diagonal")
    return changed


LOOSENINGS = {
    "wider_windows": _wider_windows,
    "free_breaks": _free_breaks,
    "one_more_vehicle": _one_more_vehicle,
}


def loosened(model, loosening):
    """The model after one of `LOOSENINGS`, or None if that would change nothing."""
    changed = LOOSENINGS[loosening](model.tables)
    if all(frame.equals(model.tables[name]) for name, frame in changed.items()):
        return None
    return replace(model, tables=model.tables | changed)
