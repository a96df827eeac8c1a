"""One route with its legs: the facts that every rule reads."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import TimedRoute
from ..travel import UNREACHABLE_S, Legs, RouteLegs
from .ledger import Ledger
from .terms import Shipment, Terms, Vehicle, Window


class Transition(NamedTuple):
    start: int
    end: int
    travel_s: int
    wait_s: int
    delay_s: int
    break_s: int
    distance_m: float


@dataclass(slots=True)
class Ride:
    """The positions between which a shipment is on board.

    With no pickup it boards at -1; with no delivery it stays until after the last visit.
    """

    shipment: Shipment
    boards: int
    alights: int


def slowed(duration_s: NDArray[np.int32], multiple: ArrayLike) -> NDArray[np.int64]:
    """Apply `travel_duration_multiple`. No speed opens a closed leg."""
    rounded = np.floor(duration_s * np.asarray(multiple, dtype=np.float64) + 0.5)
    return np.where(duration_s == UNREACHABLE_S, UNREACHABLE_S, rounded).astype(np.int64)


@dataclass
class Trip:
    """The rules fill in the fields after `driven` as they pass over the route."""

    terms: Terms
    route: TimedRoute
    all_legs: Legs | None
    driven: RouteLegs | None
    transitions: list[Transition] = field(default_factory=list)
    windows: list[Window | None] = field(default_factory=list)
    loads: dict[str, list[int]] = field(default_factory=dict)
    has_traffic_infeasibilities: bool = False

    def __post_init__(self) -> None:
        self.vehicle: Vehicle = self.terms.vehicles[self.route.vehicle]
        self.ledger = Ledger(self.vehicle.id)
        self.visits = [self.terms.visits[index] for index in self.route.visits]
        self.starts = [int(time) for time in self.route.visit_starts]
        self.ends = [
            start + self.vehicle.stay_s(visit)
            for start, visit in zip(self.starts, self.visits, strict=True)
        ]
        count = len(self.visits)
        self.legs = self.driven or self._measure(range(-1, count), range(count + 1))
        self.rides: dict[int, Ride] = {}
        for position, visit in enumerate(self.visits):
            ride = self.rides.setdefault(visit.shipment.index, Ride(visit.shipment, -1, count))
            if visit.is_pickup:
                ride.boards = position
            else:
                ride.alights = position
        self.direct_s = self._direct_durations()

    @property
    def duration_s(self) -> int:
        return int(self.route.end - self.route.start)

    def overrun(self, rule: str, problem: str) -> None:
        """Travel needs more than it may have. In traffic, the API only marks such a route."""
        if self.legs.in_traffic:
            self.has_traffic_infeasibilities = True
        else:
            self.ledger.flag(rule, problem)

    def source_of(self, position: int) -> int:
        """Whence a visit's detour counts: its pickup's position, or -1 for the vehicle's start."""
        visit = self.visits[position]
        return -1 if visit.is_pickup else self.rides[visit.shipment.index].boards

    def detour_s(self, position: int) -> int | None:
        source, direct_s = self.source_of(position), self.direct_s[position]
        if direct_s is None or direct_s == UNREACHABLE_S:
            return None
        left = self.ends[source] if source >= 0 else self.route.start
        if self.legs.in_traffic:  # `all_legs` then hold a slower drive than the one that is made.
            direct_s = min(direct_s, sum(self.legs.duration_s[source + 1 : position + 1]))
        return self.starts[position] - left - direct_s

    def _direct_durations(self) -> list[int | None]:
        """The straight drive to each visit from its source. Without `Legs`, few are known."""
        positions = range(len(self.visits))
        sources = [self.source_of(position) for position in positions]
        direct: list[int | None] = [None] * len(sources)
        if self.all_legs is not None:
            direct[:] = self._measure(sources, positions).duration_s
        for position, source in enumerate(sources):
            if source == position - 1 and direct[position] is None:
                direct[position] = self.legs.duration_s[position]
        return direct

    def _measure(self, sources: Sequence[int], targets: Sequence[int]) -> RouteLegs:
        """Legs between positions. The start is position -1, and the end follows the last visit."""
        legs, vehicle = self.all_legs, self.route.vehicle
        if legs is None:
            raise ValueError(f"no legs were given for the route of vehicle index {vehicle}")
        visits = np.asarray(self.route.visits, dtype=np.int64)
        origins = np.append(legs.visit_origin[visits], legs.vehicle_origin[vehicle])
        destinations = np.append(legs.visit_destination[visits], legs.vehicle_destination[vehicle])
        cells = legs.vehicle_profile[vehicle], origins[list(sources)], destinations[list(targets)]
        durations = slowed(legs.duration_s[cells], self.vehicle.travel_duration_multiple)
        return RouteLegs(durations.tolist(), legs.distance_m[cells].tolist())
