"""The values that are sent to OSRM and received from it: profiles, waypoints and matrices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Model
from ..stops import Stop

DRIVING = "driving"
WALKING = "walking"
UNKNOWN_S = -1
_CLASSES = {"avoid_ferries": "ferry", "avoid_highways": "motorway", "avoid_tolls": "toll"}


class Profile(NamedTuple):
    """A travel mode, and the classes of road that it avoids."""

    mode: str
    excluded: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return "-no-".join((self.mode, *self.excluded))

    @property
    def variants(self) -> list["Profile"]:
        """The profiles to try in order. An avoided class is still used if there is no other way."""
        return [self, Profile(self.mode)] if self.excluded else [self]


class Waypoint(NamedTuple):
    """`position` is longitude first, to the six decimals that OSRM keeps."""

    position: str
    heading: int | None = None
    on_kerb: bool = False

    @property
    def key(self) -> str:
        heading = "" if self.heading is None else f" heading {self.heading}"
        return self.position + heading + (" kerb" if self.on_kerb else "")


@dataclass(frozen=True)
class LegMatrix:
    """Legs between waypoints. `snap_m` is each origin's distance from a road, or infinity."""

    duration_s: NDArray[np.int32]
    distance_m: NDArray[np.float64]
    snap_m: NDArray[np.float64]

    @classmethod
    def filled(cls, origins: int, destinations: int, duration_s: int) -> "LegMatrix":
        durations = np.full((origins, destinations), duration_s, dtype=np.int32)
        return cls(durations, np.zeros(durations.shape), np.full(origins, np.inf))

    def paste(self, rows: NDArray[np.int64], columns: NDArray[np.int64], part: "LegMatrix") -> None:
        cells = np.ix_(rows, columns)
        self.duration_s[cells] = part.duration_s
        self.distance_m[cells] = part.distance_m
        self.snap_m[rows] = part.snap_m


def vehicle_profiles(model: Model) -> list[Profile]:
    return [
        Profile(WALKING)
        if row["travel_mode"] == "WALKING"
        else Profile(DRIVING, tuple(name for column, name in _CLASSES.items() if row[column]))
        for row in model["vehicles"].select("travel_mode", *_CLASSES).to_dicts()
    ]


class WaypointOf:
    """Gives a stop's waypoint. An open end, or an ignored stop with no place, has None."""

    def __init__(self, model: Model) -> None:
        self._avoids_u_turn = model["visit_requests"]["avoid_u_turns"].to_list()

    def __call__(self, stop: Stop) -> Waypoint | None:
        if stop.point is None:
            return None
        lat, lng = stop.point
        # A vehicle that arrives and leaves on the kerb side does not turn at the stop.
        no_turn = stop.is_visit and self._avoids_u_turn[stop.row] and stop.heading is None
        return Waypoint(f"{lng:.6f},{lat:.6f}", stop.heading, bool(stop.side_of_road or no_turn))
