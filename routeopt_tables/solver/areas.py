"""Split a plan into areas that workers improve side by side, and join their results."""

from typing import NamedTuple

import numpy as np

from .arrays.columns import Array
from .kernels.problem import Problem
from .worker import NODE_FIELDS, VEHICLE_FIELDS, Snapshot

_LEAST_VISITS, _LEAST_ROUTES = 200, 3


class Areas(NamedTuple):
    """The area of each vehicle and of each shipment."""

    of_vehicles: Array
    of_shipments: Array


def area_count(p: Problem, active: int, workers: int) -> int:
    if p.features.has_links or p.features.span_rate > 0:
        return 1  # their routes' times depend on each other
    return max(1, min(workers, p.features.visit_count // _LEAST_VISITS, active // _LEAST_ROUTES))


def split(p: Problem, plan: Snapshot, count: int, random: np.random.Generator) -> Areas:
    """Areas with about equally many visits, cut along new lines each time."""
    visits, vehicles = p.visits[: p.features.visit_count], len(p.vehicles)
    carrier = np.full(len(p.shipments), -1)
    routes = plan.arrays["nodes"]["route"][: len(visits)]
    np.maximum.at(carrier, visits["shipment"], routes)
    # A route moves as one; so does an unserved shipment.
    unit_of_shipment = np.where(carrier >= 0, carrier, vehicles + np.arange(len(carrier)))
    unit_of_visit = unit_of_shipment[visits["shipment"]]
    sizes = np.bincount(unit_of_visit, minlength=vehicles + len(carrier))
    areas = np.zeros(len(sizes), np.int64)

    def halve(units: Array, first: int, end: int) -> None:
        areas[units] = first
        if end - first > 1 and len(units) > 1:
            pivots = random.choice(np.flatnonzero(np.isin(unit_of_visit, units)), 2, replace=False)
            legs = p.legs[0][visits["origin"][pivots]][:, visits["destination"]]
            one, other = legs["seconds"] + 1e-3 * legs["meters"]
            sides = np.bincount(unit_of_visit, one - other, len(sizes))[units] / sizes[units]
            units, middle = units[np.argsort(sides, kind="stable")], (first + end) // 2
            share = sizes[units].sum() * (middle - first) / (end - first)
            cut = np.searchsorted(np.cumsum(sizes[units]) - sizes[units] / 2, share)
            halve(units[:cut], first, middle)
            halve(units[cut:], middle, end)

    halve(np.flatnonzero(sizes), 0, count)
    spares = p.kind_members[sizes[p.kind_members] == 0]
    areas[spares] = (np.arange(len(spares)) + random.integers(count)) % count
    return Areas(areas[:vehicles], areas[unit_of_shipment])


def join(p: Problem, areas: Areas, plans: list[Snapshot]) -> dict[str, Array]:
    """One plan that takes each area from the plan of the same number."""
    of_visits = areas.of_shipments[p.visits["shipment"][: p.features.visit_count]]
    breaks = p.vehicles["end_break"] - p.vehicles["first_break"]
    owners = {
        **dict.fromkeys(NODE_FIELDS, np.concatenate([of_visits, areas.of_vehicles.repeat(2)])),
        **dict.fromkeys(VEHICLE_FIELDS, areas.of_vehicles),
        "rests": areas.of_vehicles.repeat(breaks),
    }
    joined = {name: array.copy() for name, array in plans[0].arrays.items()}
    for area, plan in enumerate(plans[1:], 1):
        for name, array in joined.items():
            rows = owners[name] == area
            array[rows] = plan.arrays[name][rows]
    return joined
