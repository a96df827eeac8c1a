"""Say where things are in the ways that a request can: by coordinates, or by matrix tags."""

from dataclasses import replace

import polars as pl

from ..model import Model
from ..schema import MODEL_TABLES
from ..travel.matrix_keys import Side, stop_key, vehicle_profile
from ..travel.stops import Stop, read_stops
from ..validation.places import PLACE_PREFIXES


def with_coordinates(model: Model) -> Model:
    """Our `places` mean nothing to another service, so their coordinates stand in for them."""
    tables, places = dict(model.tables), model["places"]
    for name in ("vehicles", "visit_requests"):
        for prefix in PLACE_PREFIXES[name]:
            lat, place_id = pl.col(f"{prefix}lat"), pl.col(f"{prefix}place_id")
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


def with_tags_for_places(model: Model) -> Model:
    """A request with matrices has tags and no places.

    Where tables use place ids or profiles, new tags take their part. They are prefixed, so that
    they match none of the user's own tags and no transition attribute.
    """
    tables, stops, matrices = dict(model.tables), read_stops(model), model["matrices"]
    for name in ("vehicles", "visit_requests"):
        columns = [c for c in MODEL_TABLES[name].own_columns if "_waypoint" in "".join(c.api_paths)]
        tables[name] = tables[name].with_columns(pl.lit(None).alias(c.name) for c in columns)
    profiles = set(matrices["profile"].fill_null("").unique())
    is_plain = len(profiles) == 1 or "" not in profiles
    if (
        is_plain
        and not any(s.place_id for s in stops)
        and model["vehicles"]["profile"].is_null().all()
    ):
        return replace(model, tables=tables)

    known = {side: set(matrices[side].unique()) for side in ("origin", "destination")}

    def tags(stop: Stop, side: Side) -> list[str]:
        key = stop_key(stop, side, known[side], [])
        return [] if key is None else [f"{'from' if side == 'origin' else 'to'}:{key}"]

    def column(values: list[list[str]]) -> pl.Series:
        return pl.Series(values, dtype=pl.List(pl.String))

    visit_tags = [
        [*arrival.tags, *tags(arrival, "destination"), *tags(departure, "origin")]
        for arrival, departure in zip(stops.arrivals, stops.departures, strict=True)
    ]
    start_tags = [
        [
            *start.tags,
            *tags(start, "origin"),
            f"profile:{vehicle_profile(start, stated, profiles, [])}",
        ]
        for start, stated in zip(stops.starts, model["vehicles"]["profile"], strict=True)
    ]
    end_tags = [[*end.tags, *tags(end, "destination")] for end in stops.ends]
    tables["visit_requests"] = tables["visit_requests"].with_columns(tags=column(visit_tags))
    tables["vehicles"] = tables["vehicles"].with_columns(
        start_tags=column(start_tags), end_tags=column(end_tags)
    )
    tables["matrices"] = matrices.with_columns(
        profile="profile:" + pl.col("profile").fill_null(""),
        origin="from:" + pl.col("origin"),
        destination="to:" + pl.col("destination"),
    )
    return replace(model, tables=tables)
