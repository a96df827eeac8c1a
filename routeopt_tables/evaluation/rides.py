"""The rules about which shipments share a vehicle, in what order, and for how long."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import accumulate

from ..travel import UNREACHABLE_S
from .route import EvaluatedRoute, Ride
from .terms import Shipment


def check_rides(route: EvaluatedRoute) -> None:
    vehicle = route.vehicle
    tally = route.tally
    for ride in route.rides.values():
        shipment = ride.shipment
        name = f"shipment {shipment.id!r}"
        tally.charge("model.shipments.costs_per_vehicle", shipment.vehicle_costs.get(vehicle.index))
        if shipment.ignore:
            tally.flag("ignored", f"it carries the ignored {name}", shipment.id)
        if shipment.allowed_vehicles and vehicle.index not in shipment.allowed_vehicles:
            tally.flag("allowed_vehicles", f"it may not carry {name}", shipment.id)
        if _is_pair(route, ride):
            ride_s = route.starts[ride.alights] - route.starts[ride.boards]
            limit_s = ride_limit_s(shipment, route.direct_s[ride.alights])
            if ride_s > limit_s:
                problem = f"{name} rides {ride_s} s, over its limit of {limit_s} s"
                tally.flag("ride_limit", problem, shipment.id)
        elif shipment.pickups and shipment.deliveries:
            tally.flag("pairing", f"{name} needs a pickup and then a delivery", shipment.id)


def ride_limit_s(shipment: Shipment, direct_s: int | None) -> float:
    """The strictest of the limits on the time from the pickup's start to the delivery's."""
    limits = [math.inf if shipment.max_ride_s is None else shipment.max_ride_s]
    if direct_s is not None and direct_s != UNREACHABLE_S:
        if shipment.max_detour_s is not None:
            limits.append(direct_s + shipment.max_detour_s)
        if shipment.max_detour_ratio is not None:
            limits.append(math.ceil(min(direct_s * (1 + shipment.max_detour_ratio), UNREACHABLE_S)))
    return min(limits)


def _is_pair(route: EvaluatedRoute, ride: Ride) -> bool:
    return 0 <= ride.boards < ride.alights < len(route.visits)


def check_unloading(route: EvaluatedRoute) -> None:
    policy = route.vehicle.row["unloading_policy"]
    if policy is None:
        return
    next_out = -1 if policy == "LAST_IN_FIRST_OUT" else 0
    aboard: deque[int] = deque()
    for position, visit in enumerate(route.visits):
        shipment = visit.shipment
        ride = route.rides[shipment.index]
        if not _is_pair(route, ride):
            continue
        if position == ride.boards:
            aboard.append(shipment.index)
        elif position == ride.alights:
            if aboard[next_out] != shipment.index:
                problem = f"{visit.name} breaks the unloading policy {policy}"
                route.tally.flag("unloading_policy", problem, shipment.id)
            aboard.remove(shipment.index)


def check_types(route: EvaluatedRoute) -> None:
    by_type: dict[str, list[Ride]] = defaultdict(list)
    for ride in route.rides.values():
        if ride.shipment.type:
            by_type[ride.shipment.type].append(ride)
    if not by_type:
        return

    def rides_of(types: Iterable[str]) -> list[Ride]:
        return [ride for name in dict.fromkeys(types) for ride in by_type.get(name, ())]

    for rule in route.terms.incompatibilities:
        _check_incompatibility(route, rides_of(rule["types"]), rule["mode"])
    for rule in route.terms.requirements:
        if dependents := rides_of(rule["dependent_types"]):
            for ride in _lacking_required_type(
                route, dependents, rides_of(rule["required_types"]), rule["mode"]
            ):
                shipment = ride.shipment
                problem = (
                    f"shipment {shipment.id!r} needs one of the types {rule['required_types']}"
                )
                route.tally.flag("type_requirement", f"{problem} ({rule['mode']})", shipment.id)


def _check_incompatibility(route: EvaluatedRoute, rides: list[Ride], mode: str) -> None:
    may_follow_each_other = mode == "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"
    aboard_until: dict[str | None, int] = {}
    for ride in sorted(rides, key=lambda ride: ride.boards):
        own = ride.shipment.type
        for other, until in aboard_until.items():
            if other != own and (until > ride.boards or not may_follow_each_other):
                name = f"shipment {ride.shipment.id!r} of type {own!r}"
                problem = f"{name} travels with the incompatible type {other!r} ({mode})"
                route.tally.flag("type_incompatibility", problem, ride.shipment.id)
                return
        aboard_until[own] = max(aboard_until.get(own, -1), ride.alights)


def _lacking_required_type(
    route: EvaluatedRoute, dependents: list[Ride], required: list[Ride], mode: str
) -> list[Ride]:
    """The dependent shipments that have none of the required ones with them."""
    if mode == "PERFORMED_BY_SAME_VEHICLE":
        return [] if required else dependents
    # Shifted by one, as positions start at -1.
    changes = [0] * (len(route.visits) + 3)
    for ride in required:
        changes[ride.boards + 1] += 1
        changes[ride.alights + 2] -= 1
    aboard = list(accumulate(changes))
    at_pickup = mode == "IN_SAME_VEHICLE_AT_PICKUP_TIME"
    return [r for r in dependents if aboard[(r.boards if at_pickup else r.alights) + 1] <= 0]
