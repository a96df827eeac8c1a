"""The rules about which shipments share a vehicle, in what order, and for how long."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import accumulate

from ..travel import UNREACHABLE_S
from .terms import Shipment
from .trip import Ride, Trip


def check_rides(trip: Trip) -> None:
    vehicle, ledger = trip.vehicle, trip.ledger
    for ride in trip.rides.values():
        shipment = ride.shipment
        name = f"shipment {shipment.id!r}"
        ledger.charge(
            "model.shipments.costs_per_vehicle", shipment.vehicle_costs.get(vehicle.index)
        )
        if shipment.ignore:
            ledger.flag("ignored", f"it carries the ignored {name}", shipment.id)
        if shipment.allowed_vehicles and vehicle.index not in shipment.allowed_vehicles:
            ledger.flag("allowed_vehicles", f"it may not carry {name}", shipment.id)
        if _is_pair(trip, ride):
            ride_s = trip.starts[ride.alights] - trip.starts[ride.boards]
            limit_s = ride_limit_s(shipment, trip.direct_s[ride.alights])
            if ride_s > limit_s:
                problem = f"{name} rides {ride_s} s, over its limit of {limit_s} s"
                ledger.flag("ride_limit", problem, shipment.id)
        elif shipment.pickups and shipment.deliveries:
            ledger.flag("pairing", f"{name} needs a pickup and then a delivery", shipment.id)


def ride_limit_s(shipment: Shipment, direct_s: int | None) -> float:
    """The strictest of the limits on the time from the pickup's start to the delivery's."""
    limits = [math.inf if shipment.max_ride_s is None else shipment.max_ride_s]
    if direct_s is not None and direct_s != UNREACHABLE_S:
        if shipment.max_detour_s is not None:
            limits.append(direct_s + shipment.max_detour_s)
        if shipment.max_detour_ratio is not None:
            limits.append(math.ceil(min(direct_s * (1 + shipment.max_detour_ratio), UNREACHABLE_S)))
    return min(limits)


def _is_pair(trip: Trip, ride: Ride) -> bool:
    return 0 <= ride.boards < ride.alights < len(trip.visits)


def check_unloading(trip: Trip) -> None:
    policy = trip.vehicle.row["unloading_policy"]
    if policy is None:
        return
    next_out = -1 if policy == "LAST_IN_FIRST_OUT" else 0
    aboard: deque[int] = deque()
    for position, visit in enumerate(trip.visits):
        shipment = visit.shipment
        ride = trip.rides[shipment.index]
        if not _is_pair(trip, ride):
            continue
        if position == ride.boards:
            aboard.append(shipment.index)
        elif position == ride.alights:
            if aboard[next_out] != shipment.index:
                trip.ledger.flag("unloading_policy", f"{visit.name} breaks {policy}", shipment.id)
            aboard.remove(shipment.index)


def check_types(trip: Trip) -> None:
    by_type: dict[str, list[Ride]] = defaultdict(list)
    for ride in trip.rides.values():
        if ride.shipment.type:
            by_type[ride.shipment.type].append(ride)
    if not by_type:
        return

    def rides_of(types: Iterable[str]) -> list[Ride]:
        return [ride for name in dict.fromkeys(types) for ride in by_type.get(name, ())]

    for rule in trip.terms.incompatibilities:
        _keep_apart(trip, rides_of(rule["types"]), rule["mode"])
    for rule in trip.terms.requirements:
        if dependents := rides_of(rule["dependent_types"]):
            for ride in _unaccompanied(
                trip, dependents, rides_of(rule["required_types"]), rule["mode"]
            ):
                shipment = ride.shipment
                problem = f"shipment {shipment.id!r} lacks one of {rule['required_types']}"
                trip.ledger.flag("type_requirement", f"{problem} ({rule['mode']})", shipment.id)


def _keep_apart(trip: Trip, rides: list[Ride], mode: str) -> None:
    may_take_turns = mode == "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"
    aboard_until: dict[str | None, int] = {}
    for ride in sorted(rides, key=lambda ride: ride.boards):
        own = ride.shipment.type
        for other, until in aboard_until.items():
            if other != own and (until > ride.boards or not may_take_turns):
                problem = f"types {other!r} and {own!r} travel together ({mode})"
                trip.ledger.flag("type_incompatibility", problem, ride.shipment.id)
                return
        aboard_until[own] = max(aboard_until.get(own, -1), ride.alights)


def _unaccompanied(
    trip: Trip, dependents: list[Ride], helpers: list[Ride], mode: str
) -> list[Ride]:
    if mode == "PERFORMED_BY_SAME_VEHICLE":
        return [] if helpers else dependents
    # Shifted by one, as positions start at -1.
    changes = [0] * (len(trip.visits) + 3)
    for helper in helpers:
        changes[helper.boards + 1] += 1
        changes[helper.alights + 2] -= 1
    aboard = list(accumulate(changes))
    at_pickup = mode == "IN_SAME_VEHICLE_AT_PICKUP_TIME"
    return [r for r in dependents if aboard[(r.boards if at_pickup else r.alights) + 1] <= 0]
