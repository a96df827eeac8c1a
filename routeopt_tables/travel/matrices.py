"""Travel from the model's `matrices` table."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..model import Model, TimedRoute
from .faults import TravelFault, TravelInputError
from .legs import UNREACHABLE_S, Legs, require_room
from .matrix_keys import ABSENT, ALL_VEHICLES, Side, stop_key, vehicle_profile
from .source import Line
from .stops import Axis, Stop, read_stops, straight_lines

ROWS_PER_SLICE = 500_000
_MOST_CELL_FAULTS = 100
_UNSET = np.iinfo(np.int32).min


class MatrixTravel:
    """Legs from `matrices`. Rows about places or profiles that the model lacks are ignored."""

    description = "matrices"

    def measure(self, model: Model) -> Legs:
        grid = _Grid(model)
        if grid.faults:
            raise TravelInputError(grid.faults)
        faults = [*grid.fill(), *grid.gaps()]
        if faults:
            raise TravelInputError(faults)
        for plane in grid.duration_s:
            plane[plane == _UNSET] = 0
        return grid.legs

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        return straight_lines(model, routes)


class _Grid:
    """The dense arrays, filled slice by slice so that no temporary is as long as the table."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.stops = read_stops(model)
        self.faults: list[TravelFault] = []
        self.known = _known_names(model["matrices"])
        leaving = self._keys(self.stops.departures, "origin")
        starting = self._keys(self.stops.starts, "origin")
        arriving = self._keys(self.stops.arrivals, "destination")
        ending = self._keys(self.stops.ends, "destination")
        profiles = [
            vehicle_profile(start, stated, self.known["profile"], self.faults)
            for start, stated in zip(self.stops.starts, model["vehicles"]["profile"], strict=True)
        ]
        self.profiles = Axis(profiles)
        self.origins = Axis(leaving + starting)
        self.destinations = Axis(arriving + ending)
        planes = max(1, len(self.profiles.keys))
        shape = planes, self.origins.nowhere + 1, self.destinations.nowhere + 1
        require_room(*shape)
        self.duration_s = np.full(shape, _UNSET, np.int32)
        self.distance_m = np.zeros(shape)
        self.legs = Legs(
            self.duration_s,
            self.distance_m,
            self.origins.locate(leaving),
            self.destinations.locate(arriving),
            self.origins.locate(starting),
            self.destinations.locate(ending),
            # An ignored vehicle may have no profile; any plane serves it.
            np.minimum(self.profiles.locate(profiles), planes - 1),
        )

    def _keys(self, stops: Sequence[Stop], side: Side) -> list[str | None]:
        return [stop_key(stop, side, self.known[side], self.faults) for stop in stops]

    def fill(self) -> list[TravelFault]:
        """Copy the rows in, and report those that contradict another."""
        fastest = self.model["vehicles"]["travel_duration_multiple"].fill_null(1).to_numpy()
        longest_s = (self.model.end - self.model.start) / fastest.min(initial=1).clip(0.001)
        durations = self.duration_s.reshape(-1)
        distances = self.distance_m.reshape(-1)
        conflicts: list[int] = []
        for first in range(0, self.model["matrices"].height, ROWS_PER_SLICE):
            part = self.model["matrices"].slice(first, ROWS_PER_SLICE)
            cells = self._cells(part)
            rows = np.flatnonzero((cells >= 0) & part["duration_s"].is_not_null().to_numpy())
            cells = cells[rows]
            seconds = part["duration_s"].fill_null(0).to_numpy()[rows]
            seconds = np.where(seconds > longest_s, UNREACHABLE_S, seconds).clip(0, UNREACHABLE_S)
            metres = part["distance_m"].to_numpy()[rows]
            metres[~np.isfinite(metres)] = 0
            is_new = durations[cells] == _UNSET
            durations[cells[is_new]] = seconds[is_new]
            distances[cells[is_new]] = metres[is_new]
            differs = (durations[cells] != seconds) | (distances[cells] != metres)
            conflicts += (first + rows[differs][: _MOST_CELL_FAULTS - len(conflicts)]).tolist()
        return [self._conflict(row) for row in conflicts]

    def _cells(self, part: pl.DataFrame) -> NDArray[np.int64]:
        """The flat position of each row, or -1 where the model has no use for it."""
        profile = _positions(part["profile"], self.profiles)
        origin = _positions(part["origin"], self.origins)
        destination = _positions(part["destination"], self.destinations)
        _, height, width = self.duration_s.shape
        return ((profile * height + origin) * width + destination).fill_null(-1).to_numpy()

    def _conflict(self, row: int) -> TravelFault:
        _, origin, destination, *_ = self.model["matrices"].row(row)
        message = (
            f"the matrix has differing rows for the leg from {origin!r} to {destination!r}; "
            "keep one of them"
        )
        names = origin, destination
        return TravelFault("conflicting_cell", "matrices", row, "duration_s", message, names)

    def gaps(self) -> list[TravelFault]:
        """Report the legs that some vehicle could need and the table lacks."""
        faults: dict[TravelFault, None] = {}
        for plane, profile in enumerate(self.profiles.keys):
            missing = self._needed(plane) & (self.duration_s[plane] == _UNSET)
            missing[-1, :] = missing[:, -1] = False
            own_column = self.destinations.locate(self.origins.keys)
            missing[np.arange(self.origins.nowhere), own_column] = False
            if missing.any():
                found = list(self._unknown_places(missing)) or self._missing_cells(missing, profile)
                faults |= dict.fromkeys(found)
        return list(faults)

    def _needed(self, plane: int) -> NDArray[np.bool_]:
        legs = self.legs
        stops = self.stops
        visits = np.array([not stop.is_ignored for stop in stops.arrivals], dtype=bool)
        fleet = np.array([not stop.is_ignored for stop in stops.starts], dtype=bool)
        fleet &= legs.vehicle_profile == plane
        idle = fleet & self.model["vehicles"]["used_if_route_is_empty"].fill_null(False).to_numpy()
        needed = np.zeros(legs.duration_s.shape[1:], dtype=bool)
        leaving = legs.visit_origin[visits]
        arriving = legs.visit_destination[visits]
        for origins, destinations in (
            (np.append(leaving, legs.vehicle_origin[fleet]), arriving),
            (leaving, legs.vehicle_destination[fleet]),
        ):
            needed[np.ix_(np.unique(origins), np.unique(destinations))] = True
        needed[legs.vehicle_origin[idle], legs.vehicle_destination[idle]] = True
        return needed

    def _unknown_places(self, missing: NDArray[np.bool_]) -> Iterator[TravelFault]:
        """One fault for each stop whose place is not in the table, instead of one for each leg."""
        stops = self.stops
        sides: list[tuple[Side, list[Stop], Axis[str], Any]] = [
            ("origin", stops.departures + stops.starts, self.origins, missing.any(axis=1)),
            ("destination", stops.arrivals + stops.ends, self.destinations, missing.any(axis=0)),
        ]
        for side, members, axis, has_gap in sides:
            for stop in members:
                place = stop.place_id
                if place is None or stop.is_ignored or place in self.known[side]:
                    continue
                if has_gap[axis.positions[place]]:
                    problem = (
                        f"is at {place!r}, which is not among the matrix's {side}s; add its legs"
                    )
                    yield stop.fault(ABSENT[side], "place_id", problem, place)

    def _missing_cells(self, missing: NDArray[np.bool_], profile: str) -> list[TravelFault]:
        cells = ((a, b) for a, row in enumerate(missing) for b in np.flatnonzero(row))
        of_profile = f" of profile {profile!r}" if profile else ""
        count = np.count_nonzero(missing)
        faults = []
        for a, b in islice(cells, _MOST_CELL_FAULTS):
            names = self.origins.keys[a], self.destinations.keys[b]
            message = (
                f"the matrix{of_profile} has no leg from {names[0]!r} to {names[1]!r} "
                f"({count:,} missing in all); add it, with duration_s {UNREACHABLE_S} if it cannot "
                "be travelled"
            )
            faults.append(TravelFault("missing_cell", "matrices", None, "origin", message, names))
        return faults


def _known_names(matrices: pl.DataFrame) -> dict[str, set[str]]:
    known: dict[str, set[str]] = {"profile": set(), "origin": set(), "destination": set()}
    for part in matrices.iter_slices(ROWS_PER_SLICE):
        for column, names in known.items():
            names.update(name or "" for name in part[column].unique().to_list())
    known["profile"] = known["profile"] or {ALL_VEHICLES}
    return known


def _positions(names: pl.Series, axis: Axis[str]) -> pl.Series:
    """Each name's position on the axis. Null counts as "", the profile of all vehicles."""
    numbered = names.cast(pl.Enum(axis.keys), strict=False).to_physical().cast(pl.Int64)
    if ALL_VEHICLES in axis.positions and names.has_nulls():
        return numbered.set(names.is_null(), axis.positions[ALL_VEHICLES])
    return numbered
