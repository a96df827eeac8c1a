"""What one vehicle's arcs take: directly, or at the least by way of other visits."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...evaluation.route import slowed
from ...evaluation.shortest_paths import Indices, Numbers, shortest_lengths
from ...evaluation.terms import Vehicle, Visit
from ...evaluation.transitions import Tags
from ...travel import UNREACHABLE_S, Legs
from .obligations import Obligations

# In place of a visit's index: the vehicle's start as a source, and its end as a target.
DEPOT = -1

Lengths = Callable[[Indices, Indices], Numbers]


class ArcCost(NamedTuple):
    """A break may interrupt `transit_s` but not `delay_s`. `travel_s` counts against the limit."""

    transit_s: int
    delay_s: int
    travel_s: int
    distance_m: float

    @property
    def is_closed(self) -> bool:
        return self.transit_s >= UNREACHABLE_S


class Arcs:
    """Sources and targets are visit indices, or `DEPOT`.

    `driven_s` replaces the duration of single arcs, keyed by vehicle, source and target.
    """

    def __init__(
        self,
        obligations: Obligations,
        vehicle: Vehicle,
        legs: Legs,
        driven_s: Mapping[tuple[int, int, int], int] | None = None,
    ) -> None:
        self._obligations = obligations
        self._vehicle = vehicle
        self._legs = legs
        self._driven_s = driven_s or {}
        self._origins = np.append(legs.visit_origin, legs.vehicle_origin[vehicle.index])
        self._destinations = np.append(
            legs.visit_destination, legs.vehicle_destination[vehicle.index]
        )

    def _cells(self, sources: Indices, targets: Indices) -> tuple[int, Indices, Indices]:
        profile = self._legs.vehicle_profile[self._vehicle.index]
        return profile, self._origins[sources][:, None], self._destinations[targets]

    def seconds(self, sources: Indices, targets: Indices) -> Numbers:
        """A row for each source. A closed leg is infinitely long."""
        duration_s = self._legs.duration_s[self._cells(sources, targets)]
        slowed_s = slowed(duration_s, self._vehicle.travel_duration_multiple)
        return np.where(slowed_s == UNREACHABLE_S, np.inf, slowed_s)

    def _metres(self, sources: Indices, targets: Indices) -> Numbers:
        return self._legs.distance_m[self._cells(sources, targets)]

    def _tags(self, index: int, depot_tags: Tags) -> Tags:
        return depot_tags if index == DEPOT else self._obligations.terms.visits[index].tags

    def direct(self, source: int, targets: Sequence[int]) -> list[ArcCost]:
        vehicle = self._vehicle
        ends = np.array([source]), np.array(targets)
        seconds = np.minimum(self.seconds(*ends)[0], UNREACHABLE_S)
        costs = []
        for target, leg_s, leg_m in zip(targets, seconds, self._metres(*ends)[0], strict=True):
            travel_s = self._driven_s.get((vehicle.index, source, target), int(leg_s))
            delay_s = self._obligations.transitions.delay_s(
                self._tags(source, vehicle.start_tags), self._tags(target, vehicle.end_tags)
            )
            costs.append(ArcCost(travel_s, delay_s, travel_s, float(leg_m)))
        return costs

    def lower_bounds(self, via: Sequence[Visit]) -> Callable[[int, Sequence[int]], list[ArcCost]]:
        """A stand-in for `direct` that no way by the visits `via` can beat."""
        row = self._vehicle.row
        nodes = np.array([visit.index for visit in via])
        stays_s = np.zeros(len(self._origins))
        stays_s[nodes] = [self._vehicle.stay_s(visit) for visit in via]
        delays_s = self._delays()

        def transit_s(sources: Indices, targets: Indices) -> Numbers:
            return self.seconds(sources, targets) + delays_s(sources, targets) + stays_s[targets]

        def bounds(source: int, targets: Sequence[int]) -> list[ArcCost]:
            transit = _shortest(transit_s, source, nodes, targets).clip(max=UNREACHABLE_S)
            travel = np.zeros(len(targets))
            if row["max_travel_duration_s"] is not None:
                travel = _shortest(self.seconds, source, nodes, targets).clip(max=UNREACHABLE_S)
            metres = np.zeros(len(targets))
            if row["max_distance_m"] is not None:
                metres = _shortest(self._metres, source, nodes, targets)
            return [
                ArcCost(int(transit_s), 0, int(travel_s), float(distance_m))
                for transit_s, travel_s, distance_m in zip(transit, travel, metres, strict=True)
            ]

        return bounds

    def _delays(self) -> Lengths:
        """Stops that differ in no tag of a rule with a delay are one class, with one row."""
        vehicle = self._vehicle
        rules = self._obligations.model["transition_attributes"]
        rules = rules.filter(rules["delay_s"] > 0)
        telling = {tag for name in rules.columns if name.endswith("_tag") for tag in rules[name]}
        classes: dict[Tags, int] = {}

        def class_of(tags: Tags) -> int:
            return classes.setdefault(tuple(tag for tag in tags if tag in telling), len(classes))

        of_visits = [class_of(visit.tags) for visit in self._obligations.terms.visits]
        of_sources = np.array([*of_visits, class_of(vehicle.start_tags)])
        of_targets = np.array([*of_visits, class_of(vehicle.end_tags)])
        tags = list(classes)

        @cache
        def row(source_class: int) -> Numbers:
            delay_s = self._obligations.transitions.delay_s
            return np.array([delay_s(tags[source_class], target) for target in tags])

        def delays_s(sources: Indices, targets: Indices) -> Numbers:
            return np.array([row(each) for each in of_sources[sources]])[:, of_targets[targets]]

        return delays_s


def _shortest(lengths: Lengths, source: int, via: Indices, targets: Sequence[int]) -> Numbers:
    ends = np.array(targets)
    [direct] = lengths(np.array([source]), ends)
    [first_arcs] = lengths(np.array([source]), via)
    to_via = shortest_lengths(first_arcs, lambda nodes: lengths(via[nodes], via), direct.max())
    return np.minimum(direct, (to_via[:, None] + lengths(via, ends)).min(axis=0))
