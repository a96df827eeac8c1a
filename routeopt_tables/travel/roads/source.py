"""Roads as a source of travel."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ...cache import cache_folder
from ...errors import Hint, InputError, Message
from ...model import Model, TimedRoute, build_model
from ...schema import MODEL_TABLES
from ..legs import UNREACHABLE_S, Legs, require_room
from ..source import Line
from ..stops import Axis, locate_stops, read_stops
from .addresses import public_address
from .cache import LegCache
from .graph import TABLE_SIDE, OwnGraph
from .route_service import Leg, chains, draw_chain
from .server import OsrmRefusal, Server
from .table_service import MatrixFiller, run_in_threads
from .terms import (
    DRIVING,
    UNKNOWN_S,
    WALKING,
    LegMatrix,
    Profile,
    Waypoint,
    WaypointOf,
    vehicle_profiles,
)

_SPOT_CHECK_PLACES = 6


class RoadTravel:
    """Real roads, from OSRM servers (`osrm`) or from an OpenStreetMap file (`osm`).

    `osrm` is the URL of a server for driving, or maps "driving" and "walking" to URLs. Legs are
    cached under `cache_dir` by place, profile and map version; `map_version` names the version of
    a server that reports none. A stop more than `max_snap_m` from any road cannot be served.
    `places` and `speed_factors` are used for a model that lacks those tables, as every request
    does. `speed_factors` then also needs the model's `consider_road_traffic`.
    """

    def __init__(
        self,
        osrm: str | Mapping[str, str] | None = None,
        *,
        osm: str | os.PathLike[str] | None = None,
        cache_dir: str | os.PathLike[str] | None = None,
        map_version: str | None = None,
        places: pl.DataFrame | None = None,
        speed_factors: pl.DataFrame | None = None,
        max_snap_m: float = 500,
        max_table_size: int = 100,
        concurrency: int = 4,
        timeout_s: float = 30,
    ) -> None:
        if bool(osrm) == bool(osm):
            raise InputError("roads come from either a server (osrm) or a file (osm); give one")
        if not (max_snap_m > 0 and timeout_s > 0 and max_table_size >= 1 and concurrency >= 1):
            raise InputError("max_snap_m, max_table_size, concurrency and timeout_s must be over 0")
        urls = {DRIVING: osrm} if isinstance(osrm, str) else osrm or {}
        self._urls = {mode.lower(): url for mode, url in urls.items()}
        if unknown := self._urls.keys() - {DRIVING, WALKING}:
            raise InputError(f"{min(unknown)!r} is not a travel mode; use {DRIVING} or {WALKING}")
        self._cache_dir = Path(cache_dir or cache_folder("roads"))
        self._graph = OwnGraph(Path(osm), self._cache_dir) if osm else None
        self._side = TABLE_SIDE if osm else max_table_size
        self._map_version = map_version
        self._max_snap_m = max_snap_m
        self._concurrency = concurrency
        self._timeout_s = timeout_s
        given = {"places": places, "speed_factors": speed_factors}
        self._tables = {n: _checked(n, frame) for n, frame in given.items() if frame is not None}
        addresses = ", ".join(map(public_address, self._urls.values()))
        self.description = (
            f"roads of {Path(osm).name}" if osm else f"roads from OSRM at {addresses}"
        )

    def complete(self, model: Model) -> Model:
        """The model, with this source's `places` and `speed_factors` where it has none."""
        lacking = {name: frame for name, frame in self._tables.items() if model[name].is_empty()}
        if not model.request_options["consider_road_traffic"]:
            lacking.pop("speed_factors", None)
        if not lacking:
            return model
        own = build_model(lacking)
        return replace(model, tables={**model.tables, **{name: own[name] for name in lacking}})

    def measure(self, model: Model) -> Legs:
        stops = read_stops(model)
        waypoint_of = WaypointOf(model)
        stops.require_points()
        axis = Axis(waypoint_of(stop) for stop in stops if not stop.is_ignored)
        by_vehicle = vehicle_profiles(model)
        profiles = Axis(
            p for p, s in zip(by_vehicle, stops.starts, strict=True) if not s.is_ignored
        )
        count = len(axis.keys)
        planes = max(1, len(profiles.keys))
        require_room(planes, count, count)
        duration_s = np.zeros((planes, count + 1, count + 1), dtype=np.int32)
        distance_m = np.zeros(duration_s.shape)
        if count:
            for plane, profile in enumerate(profiles.keys):
                self._fill(duration_s[plane], distance_m[plane], profile, axis.keys)
        return Legs(
            duration_s,
            distance_m,
            **locate_stops(stops, axis, waypoint_of),
            vehicle_profile=np.minimum(profiles.locate(by_vehicle), planes - 1),
        )

    def _fill(
        self,
        duration_s: NDArray[np.int32],
        distance_m: NDArray[np.float64],
        profile: Profile,
        waypoints: Sequence[Waypoint],
    ) -> None:
        """One profile's legs. A stop far from any road is unreachable even from an open start."""
        between = duration_s[:-1, :-1]
        from_nowhere = duration_s[-1, :-1]
        to_nowhere = duration_s[:-1, -1]
        between[:] = from_nowhere[:] = to_nowhere[:] = UNREACHABLE_S
        for variant in profile.variants:
            if duration_s.max() < UNREACHABLE_S:
                return
            matrix = self._matrix(variant, waypoints)
            is_near = matrix.snap_m <= self._max_snap_m
            opens = (between == UNREACHABLE_S) & is_near & is_near[:, None]
            np.copyto(between, matrix.duration_s, where=opens)
            np.copyto(distance_m[:-1, :-1], matrix.distance_m, where=opens)
            from_nowhere[is_near] = to_nowhere[is_near] = 0

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        stops = read_stops(model)
        waypoint_of = WaypointOf(model)
        profiles = vehicle_profiles(model)
        ends = [[(waypoint_of(a), waypoint_of(b)) for a, b in stops.along(r)] for r in routes]
        wanted: dict[Profile, list[Leg]] = {}
        for route, legs in zip(routes, ends, strict=True):
            wanted.setdefault(profiles[route.vehicle], []).extend(
                (a, b) for a, b in legs if a and b and a != b
            )
        lines: dict[Profile, dict[object, Line]] = {profile: {} for profile in wanted}
        for profile, own in wanted.items():
            for variant in profile.variants:
                if undrawn := [leg for leg in dict.fromkeys(own) if leg not in lines[profile]]:
                    lines[profile].update(self._lines(variant, undrawn))
        return [
            [lines[profiles[route.vehicle]].get(leg, ()) for leg in legs]
            for route, legs in zip(routes, ends, strict=True)
        ]

    def _lines(self, profile: Profile, legs: Sequence[Leg]) -> list[tuple[Leg, Line]]:
        with self._server(profile) as server:
            parts = run_in_threads(
                lambda chain: draw_chain(server, chain, self._max_snap_m),
                chains(legs),
                self._concurrency,
            )
        return [item for part in parts for item in part.items()]

    def _matrix(self, profile: Profile, waypoints: Sequence[Waypoint]) -> LegMatrix:
        keys = [waypoint.key for waypoint in waypoints]
        origin, version = self._map_of(profile, waypoints[0])
        cache = LegCache(self._cache_dir, f"{origin} {version}", profile.name)
        matrix = cache.read(keys)
        if version is None and self._has_changed(profile, waypoints, matrix):
            cache.clear()
            matrix = LegMatrix.filled(len(keys), len(keys), UNKNOWN_S)
        if matrix.duration_s.min() == UNKNOWN_S:
            with self._server(profile) as server:
                MatrixFiller(server, waypoints, self._side).fill(matrix, self._concurrency)
            cache.write(keys, matrix)
        return matrix

    def _map_of(self, profile: Profile, waypoint: Waypoint) -> tuple[str, str | None]:
        """Where the map is, and its version if that is known."""
        if self._graph:
            return "own graph", self._graph.version
        with self._server(profile) as server:
            try:
                stated = server.ask("nearest", [waypoint], {"radiuses": "unlimited"})
            except OsrmRefusal as refusal:
                if refusal.code != "NoSegment":
                    raise
                stated = {}
        versions = [str(v) for v in (self._map_version, stated.get("data_version")) if v]
        return server.address, " ".join(versions) or None

    def _has_changed(
        self, profile: Profile, waypoints: Sequence[Waypoint], cached: LegMatrix
    ) -> bool:
        """Whether the server now gives other durations for a sample of the cached legs."""
        known = np.flatnonzero(cached.duration_s.diagonal() != UNKNOWN_S)
        if len(known) < 2:
            return False
        sample = known[:: -(-len(known) // _SPOT_CHECK_PLACES)]
        with self._server(profile) as server:
            now = MatrixFiller(server, waypoints, self._side).ask(sample, sample).duration_s
        before = cached.duration_s[np.ix_(sample, sample)]
        np.fill_diagonal(now, 0)
        return bool(((before != now) & (before != UNKNOWN_S)).any())

    @contextmanager
    def _server(self, profile: Profile) -> Iterator[Server]:
        if self._graph is None and profile.mode not in self._urls:
            text = (
                f"some vehicles' travel mode is {profile.mode}, and no OSRM server is given for "
                "it; give osrm a URL for each mode"
            )
            raise InputError(Message(text, Hint("osrm_for_mode", profile.mode)))
        running = (
            self._graph.serve(profile) if self._graph else nullcontext(self._urls[profile.mode])
        )
        with (
            running as url,
            closing(Server(url, profile, self._timeout_s, self._concurrency)) as server,
        ):
            yield server


def _checked(name: str, frame: object) -> pl.DataFrame:
    table = MODEL_TABLES[name]
    wanted = f"{name} must be a Polars frame with the columns {', '.join(table.columns)}"
    if not isinstance(frame, pl.DataFrame):
        raise InputError(f"{wanted}, not a {type(frame).__name__}")
    if lacking := [c.name for c in table.own_columns if c.required and c.name not in frame]:
        raise InputError(f"{wanted}; it lacks {lacking[0]}")
    try:
        return table.conform(frame)
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{wanted}, of the types in docs/tables.md: {error}") from None
