"""Rewrite a model's places in the forms that a request allows: coordinates, or matrix tags."""

from dataclasses import replace

import polars as pl

from ...model import Model
from ...schema import MODEL_TABLES
from ...travel.matrix_keys import Side, stop_key, vehicle_profile
from ...travel.stops import Stop, read_stops
from ...validation.errors.places import PLACE_PREFIXES
from ..codec.shapes import Document
from .matrices import matrix_fields

_PREFIXES = {"profile": "profile:", "origin": "from:", "destination": "to:"}


def with_coordinates(model: Model) -> Model:
    """Replace place ids by their coordinates, as another service does not know our `places`."""
    tables = dict(model.tables)
    places = model["places"]
    for name in ("vehicles", "visit_requests"):
        for prefix in PLACE_PREFIXES[name]:
            lat = pl.col(f"{prefix}lat")
            place_id = pl.col(f"{prefix}place_id")
            frame = tables[name].with_columns(
                pl.col(prefix + axis).fill_null(
                    place_id.replace_strict(places["place_id"], places[axis], default=None)
                )
                for axis in ("lat", "lng")
            )
            frame = frame.with_columns(pl.when(lat.is_null()).then(place_id))
            options = [pl.col(prefix + option) for option in ("side_of_road", "vehicle_stopover")]
            is_waypoint = pl.any_horizontal(
                pl.col(f"{prefix}is_waypoint"), pl.col(f"{prefix}heading").is_not_null(), *options
            )
            is_somewhere = lat.is_not_null() | place_id.is_not_null()
            tables[name] = frame.with_columns(
                is_waypoint.alias(f"{prefix}is_waypoint"),
                *(pl.when(is_somewhere).then(o) for o in (*options, pl.col(f"{prefix}heading"))),
            )
    return replace(model, tables=tables)


def with_tags_for_places(model: Model) -> tuple[Model, Document]:
    """The model with tags and no places, as a request with matrices has, and those matrices.

    Where tables use place ids or profiles, new tags replace them. They are prefixed, so that
    they match none of the user's own tags and no transition attribute.
    """
    tables = dict(model.tables)
    stops = read_stops(model)
    for name in ("vehicles", "visit_requests"):
        places = [c for c in MODEL_TABLES[name].own_columns if "_waypoint" in "".join(c.api_paths)]
        tables[name] = tables[name].with_columns(pl.lit(None).alias(c.name) for c in places)
    known = {name: {n or "" for n in model["matrices"][name].unique()} for name in _PREFIXES}
    stated = model["vehicles"]["profile"]
    has_fallback = "" in known["profile"] and len(known["profile"]) > 1
    if not (has_fallback or stated.is_not_null().any() or any(stop.place_id for stop in stops)):
        return replace(model, tables=tables), matrix_fields(model["matrices"], {})

    def tag(stop: Stop, side: Side) -> list[str]:
        key = stop_key(stop, side, known[side], [])
        return [] if key is None else [_PREFIXES[side] + key]

    def profile_tag(start: Stop) -> str:
        profile = vehicle_profile(start, stated[start.row], known["profile"], [])
        return _PREFIXES["profile"] + (profile or "")

    visit_tags = [
        [*arrival.tags, *tag(arrival, "destination"), *tag(departure, "origin")]
        for arrival, departure in zip(stops.arrivals, stops.departures, strict=True)
    ]
    start_tags = [
        [*start.tags, *tag(start, "origin"), profile_tag(start)] for start in stops.starts
    ]
    end_tags = [[*end.tags, *tag(end, "destination")] for end in stops.ends]
    for name, column, tags in (
        ("visit_requests", "tags", visit_tags),
        ("vehicles", "start_tags", start_tags),
        ("vehicles", "end_tags", end_tags),
    ):
        tables[name] = tables[name].with_columns(pl.Series(column, tags, pl.List(pl.String)))
    return replace(model, tables=tables), matrix_fields(model["matrices"], _PREFIXES)
