"""Split a plan into areas that workers improve side by side, and join their results."""

from typing import NamedTuple

import numpy as np

from ..arrays.columns import Array
from ..kernels.data.problem import Problem
from ..params import CoolingParams
from ..saved_solution import NODE_FIELDS, VEHICLE_FIELDS, SavedSolution


class Areas(NamedTuple):
    """The area of each vehicle and of each shipment."""

    of_vehicles: Array
    of_shipments: Array


class Units(NamedTuple):
    """What moves as one: each route, by its vehicle's number, and then each unserved shipment."""

    of_shipments: Array
    of_visits: Array
    sizes: Array  # in visit requests

    def mean(self, by_visit: Array, units: Array) -> Array:
        return np.bincount(self.of_visits, by_visit, len(self.sizes))[units] / self.sizes[units]


def units_of(p: Problem, solution: SavedSolution) -> Units:
    shipments = p.visits["shipment"][: p.features.visit_count]
    vehicles = len(p.vehicles)
    carrier = np.full(len(p.shipments), -1)
    np.maximum.at(carrier, shipments, solution.arrays["nodes"]["route"][: len(shipments)])
    of_shipments = np.where(carrier >= 0, carrier, vehicles + np.arange(len(carrier)))
    of_visits = of_shipments[shipments]
    return Units(of_shipments, of_visits, np.bincount(of_visits, minlength=vehicles + len(carrier)))


def distances_from(p: Problem, visit: int) -> Array:
    """To every visit, in any unit: along chords, or in seconds with metres to settle ties."""
    origin = p.visits["origin"][visit]
    ends = p.visits["destination"][: p.features.visit_count]
    if p.features.arc_speed > 0:
        return np.sqrt(sum((p.points[axis][ends] - p.points[axis][origin]) ** 2 for axis in "xyz"))
    legs = p.legs[0, origin, ends]
    return legs["seconds"] + 1e-3 * legs["meters"]


def are_routes_tied(p: Problem) -> bool:
    """Whether the times of one route depend on another's, so that areas cannot be joined."""
    return bool(p.features.has_precedences or p.features.global_duration_rate > 0)


def area_count(p: Problem, route_count: int, workers: int, params: CoolingParams) -> int:
    if are_routes_tied(p):
        return 1
    by_visits = p.features.visit_count // params.least_area_visits
    return max(1, min(workers, by_visits, route_count // params.least_area_routes))


def split(p: Problem, solution: SavedSolution, count: int, random: np.random.Generator) -> Areas:
    """Areas with about equally many visits, cut along new lines each time."""
    units = units_of(p, solution)
    sizes = units.sizes
    areas = np.zeros(len(units.sizes), np.int64)

    def halve(group: Array, first: int, end: int) -> None:
        areas[group] = first
        if end - first > 1 and len(group) > 1:
            members = np.flatnonzero(np.isin(units.of_visits, group))
            one, other = random.choice(members, 2, replace=False)
            sides = units.mean(distances_from(p, one) - distances_from(p, other), group)
            group = group[np.argsort(sides, kind="stable")]
            middle = (first + end) // 2
            share = sizes[group].sum() * (middle - first) / (end - first)
            cut = np.searchsorted(np.cumsum(sizes[group]) - sizes[group] / 2, share)
            halve(group[:cut], first, middle)
            halve(group[cut:], middle, end)

    halve(np.flatnonzero(sizes), 0, count)
    empty = p.kind_members[sizes[p.kind_members] == 0]
    areas[empty] = (np.arange(len(empty)) + random.integers(count)) % count
    return Areas(areas[: len(p.vehicles)], areas[units.of_shipments])


def join(p: Problem, areas: Areas, solutions: list[SavedSolution]) -> dict[str, Array]:
    """One solution that takes each area from the solution of the same number."""
    of_visits = areas.of_shipments[p.visits["shipment"][: p.features.visit_count]]
    breaks = p.vehicles["end_break"] - p.vehicles["first_break"]
    owners = {
        **dict.fromkeys(NODE_FIELDS, np.concatenate([of_visits, areas.of_vehicles.repeat(2)])),
        **dict.fromkeys(VEHICLE_FIELDS, areas.of_vehicles),
        "breaks": areas.of_vehicles.repeat(breaks),
    }
    joined = {name: array.copy() for name, array in solutions[0].arrays.items()}
    for area, solution in enumerate(solutions[1:], 1):
        for name, array in joined.items():
            rows = owners[name] == area
            array[rows] = solution.arrays[name][rows]
    return joined
