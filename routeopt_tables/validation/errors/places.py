"""Rules for coordinates."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..findings import Finding
from ..limits import MAX_PLACES
from ..rule import Checks, Rule

PLACE_PREFIXES = {
    "vehicles": ("start_", "end_"),
    "visit_requests": ("", "departure_"),
    "places": ("",),
}
_CODES = {
    "vehicles": Code.VEHICLE_ERROR,
    "visit_requests": Code.VISIT_REQUEST_ERROR,
    "places": Code.SHIPMENT_MODEL_ERROR,
}


def check(model: Model) -> Checks:
    for table, prefixes in PLACE_PREFIXES.items():
        for prefix in prefixes:
            yield from _coordinates(table, f"{prefix}lat", f"{prefix}lng")
            if table != "places":
                heading = f"{prefix}heading"
                is_wrong = ~pl.col(heading).is_between(0, 360)
                message = f"{{{heading}}} must be from 0 to 360."
                yield Rule(_CODES[table], table, heading, is_wrong, message)
    if model["matrices"].is_empty():
        # A visit with tags may be meant for matrices that could not be read; `measure` checks it.
        is_untagged = pl.col("tags").list.len().fill_null(0) == 0
        is_nowhere = pl.all_horizontal(pl.col("lat", "lng", "place_id").is_null())
        yield Rule(
            Code.VISIT_REQUEST_ERROR,
            "visit_requests",
            "lat",
            is_nowhere & is_untagged & ~_is_ignored(model),
            "The visit has no location; give it coordinates or a place id, or supply matrices.",
        )
    yield from _count(model)


def _is_ignored(model: Model) -> pl.Expr:
    shipments = model["shipments"]
    return pl.col("shipment_id").is_in(shipments.filter("ignore")["shipment_id"].implode())


def _coordinates(table: str, lat: str, lng: str) -> Checks:
    code = _CODES[table]
    yield Rule(
        code,
        table,
        lat,
        ~pl.col(lat).is_between(-90, 90),
        f"{{{lat}}} must be from -90 to 90; are latitude and longitude swapped?",
    )
    message = f"{{{lng}}} must be from -180 to 180."
    yield Rule(code, table, lng, ~pl.col(lng).is_between(-180, 180), message)
    message = f"{{{lat}}} and {{{lng}}} are both 0, as after failed geocoding; correct them."
    yield Rule(code, table, lat, (pl.col(lat) == 0) & (pl.col(lng) == 0), message)
    if table != "places":
        for absent, given in ((lat, lng), (lng, lat)):
            is_half = pl.col(absent).is_null() & pl.col(given).is_not_null()
            yield Rule(
                code, table, absent, is_half, f"{{{given}}} is set, so {{{absent}}} must be too."
            )


def _count(model: Model) -> Checks:
    if 2 * (model["visit_requests"].height + model["vehicles"].height) <= MAX_PLACES:
        return
    stops = pl.concat(
        model[table].select(lat=f"{prefix}lat", lng=f"{prefix}lng", name=f"{prefix}place_id")
        for table in ("vehicles", "visit_requests")
        for prefix in PLACE_PREFIXES[table]
    )
    name = pl.when(pl.col("lat").is_null()).then("name")
    named = stops.with_columns(name=name).filter(pl.any_horizontal(pl.all().is_not_null()))
    if (count := named.n_unique()) > MAX_PLACES:
        message = (
            f"The model has {count} distinct places, and the limit is {MAX_PLACES}; "
            "split it by region."
        )
        yield Finding(Code.SHIPMENT_MODEL_TOO_LARGE, message, field_path="model")
