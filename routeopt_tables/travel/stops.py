"""Where each visit and vehicle arrives and leaves, with `places` resolved."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..model import Model, TimedRoute
from .faults import FaultKind, TravelFault, TravelInputError

Point = tuple[float, float]  # Latitude, then longitude.
Key = TypeVar("Key", bound=Hashable)


class Stop(NamedTuple):
    """One end of a leg. Its columns are those of `table` that start with `prefix`."""

    table: str
    row: int
    prefix: str
    owner_id: str
    is_ignored: bool
    point: Point | None
    place_id: str | None
    tags: Sequence[str]
    heading: int | None
    side_of_road: bool

    @property
    def is_visit(self) -> bool:
        return self.table == "visit_requests"

    def fault(self, kind: FaultKind, column: str, problem: str, *values: str) -> TravelFault:
        if self.is_visit:
            subject = f"a visit of shipment {self.owner_id!r}"
        else:
            subject = f"the {self.prefix.rstrip('_')} of vehicle {self.owner_id!r}"
        name = column if self.is_visit and column == "tags" else self.prefix + column
        return TravelFault(kind, self.table, self.row, name, f"{subject} {problem}", values)


@dataclass(frozen=True)
class Stops:
    """`arrivals` and `departures` are indexed by visit request, `starts` and `ends` by vehicle."""

    arrivals: list[Stop]
    departures: list[Stop]
    starts: list[Stop]
    ends: list[Stop]

    def __iter__(self) -> Iterator[Stop]:
        return iter(self.arrivals + self.departures + self.starts + self.ends)

    def along(self, route: TimedRoute) -> list[tuple[Stop, Stop]]:
        """The two ends of each leg of a route."""
        origins = [self.starts[route.vehicle], *(self.departures[v] for v in route.visits)]
        destinations = [*(self.arrivals[v] for v in route.visits), self.ends[route.vehicle]]
        return list(zip(origins, destinations, strict=True))

    def require_points(self) -> None:
        """Refuse every stop that needs coordinates and has none."""
        faults: dict[TravelFault, None] = {}
        for stop in self:
            if stop.point is not None or stop.is_ignored:
                continue
            if stop.place_id is not None:
                problem = f"is at {stop.place_id!r}; add that name and its coordinates to `places`"
                fault = stop.fault("unknown_place", "place_id", problem, stop.place_id)
            elif stop.is_visit:
                problem = "has no location; give its latitude and longitude, or supply matrices"
                fault = stop.fault("no_location", "lat", problem)
            else:
                continue
            faults[fault] = None
        if faults:
            raise TravelInputError(list(faults))


class Axis(Generic[Key]):
    """The distinct keys along one side of a matrix. None is an open end, at the last index."""

    def __init__(self, keys: Iterable[Key | None]) -> None:
        self.keys = [key for key in dict.fromkeys(keys) if key is not None]
        self.nowhere = len(self.keys)
        self.positions: dict[Key | None, int] = {key: at for at, key in enumerate(self.keys)}

    def locate(self, keys: Iterable[Key | None]) -> NDArray[np.int64]:
        return np.array([self.positions.get(key, self.nowhere) for key in keys], dtype=np.int64)


def locate_stops(
    stops: Stops, axis: Axis[Key], key_of: Callable[[Stop], Key | None]
) -> dict[str, NDArray[np.int64]]:
    """The index arrays of `Legs`, for a matrix with the same axis on both sides."""
    return {
        "visit_origin": axis.locate(map(key_of, stops.departures)),
        "visit_destination": axis.locate(map(key_of, stops.arrivals)),
        "vehicle_origin": axis.locate(map(key_of, stops.starts)),
        "vehicle_destination": axis.locate(map(key_of, stops.ends)),
    }


def read_stops(model: Model) -> Stops:
    places = {name: (lat, lng) for name, lat, lng, *_ in model["places"].iter_rows()}
    ignored_shipments = model["shipments"]["ignore"].to_list()
    ignored_visits = [
        index is not None and bool(ignored_shipments[index])
        for index in model["visit_requests"]["shipment_index"].to_list()
    ]
    ignored_vehicles = [bool(flag) for flag in model["vehicles"]["ignore"].to_list()]

    def read(table: str, prefix: str, tags: str, owner: str, ignored: list[bool]) -> list[Stop]:
        place = (prefix + name for name in ("lat", "lng", "place_id", "heading", "side_of_road"))
        rows = zip(*(model[table][name].to_list() for name in (owner, tags, *place)), strict=True)
        return [
            Stop(
                table=table,
                row=row,
                prefix=prefix,
                owner_id=owner_id,
                is_ignored=ignored[row],
                point=places.get(place_id) if lat is None or lng is None else (lat, lng),
                place_id=place_id,
                tags=names or (),
                heading=heading,
                side_of_road=bool(side),
            )
            for row, (owner_id, names, lat, lng, place_id, heading, side) in enumerate(rows)
        ]

    arrivals = read("visit_requests", "", "tags", "shipment_id", ignored_visits)
    exits = read("visit_requests", "departure_", "tags", "shipment_id", ignored_visits)
    return Stops(
        arrivals,
        [
            arrival if leaves.point is None and leaves.place_id is None else leaves
            for arrival, leaves in zip(arrivals, exits, strict=True)
        ],
        read("vehicles", "start_", "start_tags", "vehicle_id", ignored_vehicles),
        read("vehicles", "end_", "end_tags", "vehicle_id", ignored_vehicles),
    )


def straight_lines(model: Model, routes: Sequence[TimedRoute]) -> list[list[Sequence[Point]]]:
    stops = read_stops(model)
    return [
        [(a.point, b.point) if a.point and b.point else () for a, b in stops.along(route)]
        for route in routes
    ]
