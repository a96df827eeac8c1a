"""One route with its visits, legs and rides, which the checks of all rules read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import TimedRoute
from ..travel import UNREACHABLE_S, Legs, RouteLegs
from .tally import Tally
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
    """Apply `travel_duration_multiple` to durations. A closed leg stays closed."""
    rounded = np.floor(duration_s * np.asarray(multiple, dtype=np.float64) + 0.5)
    return np.where(duration_s == UNREACHABLE_S, UNREACHABLE_S, rounded).astype(np.int64)


@dataclass
class EvaluatedRoute:
    """A timed route under evaluation. The checks fill in the fields after `driven`."""

    terms: Terms
    timed: TimedRoute
    all_legs: Legs | None
    driven: RouteLegs | None
    transitions: list[Transition] = field(default_factory=list)
    windows: list[Window | None] = field(default_factory=list)
    loads: dict[str, list[int]] = field(default_factory=dict)
    has_traffic_infeasibilities: bool = False

    def __post_init__(self) -> None:
        self.vehicle: Vehicle = self.terms.vehicles[self.timed.vehicle]
        self.tally = Tally(self.vehicle.id)
        self.visits = [self.terms.visits[index] for index in self.timed.visits]
        self.starts = [int(time) for time in self.timed.visit_starts]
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
        return int(self.timed.end - self.timed.start)

    def overrun(self, rule: str, problem: str) -> None:
        """Report travel that takes too long or goes too far.

        In traffic this breaks no rule: as in the API, the route is only marked.
        """
        if self.legs.in_traffic:
            self.has_traffic_infeasibilities = True
        else:
            self.tally.flag(rule, problem)

    def source_of(self, position: int) -> int:
        """Where a visit's detour is measured from: its pickup's position, or -1 for the start."""
        visit = self.visits[position]
        return -1 if visit.is_pickup else self.rides[visit.shipment.index].boards

    def detour_s(self, position: int) -> int | None:
        source = self.source_of(position)
        direct_s = self.direct_s[position]
        if direct_s is None or direct_s == UNREACHABLE_S:
            return None
        left = self.ends[source] if source >= 0 else self.timed.start
        if self.legs.in_traffic:  # `all_legs` then hold a slower drive than the one that is made.
            direct_s = min(direct_s, sum(self.legs.duration_s[source + 1 : position + 1]))
        return self.starts[position] - left - direct_s

    def _direct_durations(self) -> list[int | None]:
        """The direct drive to each visit from its source.

        Without `all_legs`, it is known only where the source is the previous stop.
        """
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
        legs = self.all_legs
        vehicle = self.timed.vehicle
        if legs is None:
            raise ValueError(f"no legs were given for the route of vehicle index {vehicle}")
        visits = np.asarray(self.timed.visits, dtype=np.int64)
        origins = np.append(legs.visit_origin[visits], legs.vehicle_origin[vehicle])
        destinations = np.append(legs.visit_destination[visits], legs.vehicle_destination[vehicle])
        cells = legs.vehicle_profile[vehicle], origins[list(sources)], destinations[list(targets)]
        durations = slowed(legs.duration_s[cells], self.vehicle.travel_duration_multiple)
        return RouteLegs(durations.tolist(), legs.distance_m[cells].tolist())
