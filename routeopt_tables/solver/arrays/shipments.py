"""The shipments: their penalties, ride limits, vehicles and types."""

from typing import NamedTuple

import numpy as np

from ...model import Model
from ..kernels.data import problem
from ..kernels.data.problem import NEVER, REQUIREMENT, SHIPMENT
from .columns import Array, classify, seconds, slices, table, values

_INCOMPATIBILITY_MODES = {
    "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY": problem.NOT_SIMULTANEOUSLY,
    "NOT_PERFORMED_BY_SAME_VEHICLE": problem.NOT_ON_ONE_ROUTE,
}
_REQUIREMENT_MODES = {
    "PERFORMED_BY_SAME_VEHICLE": problem.ON_ROUTE,
    "IN_SAME_VEHICLE_AT_PICKUP_TIME": problem.AT_PICKUP,
    "IN_SAME_VEHICLE_AT_DELIVERY_TIME": problem.AT_DELIVERY,
}


def shipment_records(model: Model, skipped: frozenset[int]) -> Array:
    frame = model["shipments"]
    requests = model["visit_requests"]
    owners = values(requests, "shipment_index")
    first, end = slices(owners, frame.height)
    pickups = np.bincount(owners[values(requests, "is_pickup", False)], minlength=frame.height)
    is_ignored = values(frame, "ignore", False)
    shipments = table(
        SHIPMENT,
        first_pickup=first,
        first_delivery=first + pickups,
        end_visit=end,
        type=-1,
        locked_vehicle=-1,
        max_ride=seconds(frame, "max_ride_s", NEVER),
        max_detour=seconds(frame, "max_detour_s", NEVER),
        detour_factor=1 + values(frame, "max_detour_ratio", -1.0),
        penalty=np.where(is_ignored, 0.0, values(frame, "penalty_cost", 0.0)),
        is_mandatory=frame["penalty_cost"].is_null().to_numpy() & ~is_ignored,
        is_excluded=is_ignored,
    )
    shipments["is_excluded"][list(skipped)] = True
    shortest = np.minimum(shipments["max_ride"], shipments["max_detour"])
    shipments["has_ride_limit"] = (shortest < NEVER) | (shipments["detour_factor"] > 0)
    return shipments


def set_least_pay(shipments: Array, visits: Array, vehicles: Array) -> None:
    """The hourly cost of each shipment's shortest pickup and delivery, on the cheapest vehicle."""
    requests = visits[visits["shipment"] >= 0]
    stays = np.full((len(shipments), 2), np.inf)
    ends = requests["shipment"], requests["is_pickup"].astype(int)
    np.minimum.at(stays, ends, requests["duration"])
    pay = np.nan_to_num(stays, posinf=0).sum(axis=1) * vehicles["per_second"].min()
    most = np.where(shipments["is_mandatory"], np.inf, shipments["penalty"])
    shipments["least_pay"] = np.where(shipments["locked_vehicle"] < 0, np.minimum(pay, most), 0.0)


def set_access(model: Model, shipments: Array, bound_to: dict[int, int]) -> Array:
    """Class shipments by what they cost on each vehicle. Returns those costs.

    `bound_to` holds the only vehicle that an injected constraint leaves to a shipment.
    """
    prices: dict[int, list[tuple[int, float]]] = {}
    for index, v, cost in (
        model["costs_per_vehicle"].select("shipment_index", "vehicle_index", "cost").rows()
    ):
        prices.setdefault(index, []).append((v, cost))
    shipments["access"], classes = classify(
        (tuple(allowed or ()), bound_to.get(index), tuple(prices.get(index, ())))
        for index, allowed in enumerate(model["shipments"]["allowed_vehicle_indices"].to_list())
    )
    vehicle_costs = np.zeros((len(classes), model["vehicles"].height))
    every = np.arange(vehicle_costs.shape[1])
    for row, (allowed, only, costs) in zip(vehicle_costs, classes, strict=True):
        for v, cost in costs:
            row[v] = cost
        if allowed:
            row[~np.isin(every, allowed)] = np.inf
        if only is not None:
            row[every != only] = np.inf
    return vehicle_costs


class TypeRules(NamedTuple):
    incompatibilities: Array
    requirement_starts: Array
    requirements: Array
    required_types: Array


def set_types(model: Model, shipments: Array) -> TypeRules:
    """Number the types that both a rule and a shipment have, and lay out the rules over them."""
    apart = model["type_incompatibilities"].select("types", "mode").rows()
    together = model["type_requirements"].select("dependent_types", "required_types", "mode").rows()
    named = {name for rule in (*apart, *together) for names in rule[:-1] for name in names}
    of_shipment = model["shipments"]["shipment_type"].to_list() if named else []
    numbers = {name: number for number, name in enumerate(sorted(named.intersection(of_shipment)))}

    def numbered(names: list[str]) -> list[int]:
        return [numbers[name] for name in names if name in numbers]

    incompatibilities = np.zeros((len(numbers), len(numbers)), np.int8)
    for names, mode in apart:
        block = np.ix_(numbered(names), numbered(names))
        incompatibilities[block] = np.maximum(
            incompatibilities[block], _INCOMPATIBILITY_MODES[mode]
        )
    np.fill_diagonal(incompatibilities, 0)

    required_types = np.zeros((len(together), len(numbers)), bool)
    requirements = []
    for rule, (dependents, required, mode) in enumerate(together):
        required_types[rule, numbered(required)] = True
        requirements += [
            (dependent, _REQUIREMENT_MODES[mode], rule) for dependent in numbered(dependents)
        ]
    requirements.sort()
    dependent = np.array([requirement[0] for requirement in requirements], np.int64)
    if numbers:
        shipments["type"] = [numbers.get(name, -1) for name in of_shipment]
        shipments["is_required"] = np.isin(shipments["type"], required_types.nonzero()[1])
        shipments["has_requirement"] = np.isin(shipments["type"], dependent)
    starts = np.searchsorted(dependent, np.arange(len(numbers) + 1)).astype(np.int32)
    return TypeRules(
        incompatibilities,
        starts,
        np.array([requirement[1:] for requirement in requirements], REQUIREMENT),
        required_types,
    )
