"""Injected constraints, as narrowed windows and locked visits."""

import numpy as np

from ...model import Freedom, Guidance, Model, PinnedRoute
from .columns import Array


def bound_vehicles(guidance: Guidance, visits: Array) -> dict[int, int]:
    """The shipments that may not change vehicle, and that vehicle."""
    return {
        int(visits["shipment"][visit]): pin.route.vehicle
        for pin in guidance.pinned
        for visit, freedom in zip(pin.route.visits, pin.freedom[1:], strict=False)
        if freedom < Freedom.ALL
    }


def set_pins(
    model: Model,
    guidance: Guidance,
    visits: Array,
    shipments: Array,
    vehicles: Array,
    breaks: Array,
) -> None:
    is_fixed = np.zeros(len(visits), bool)
    has_happened = np.zeros(len(breaks), bool)
    for pin in guidance.pinned:
        route = pin.route
        vehicle = vehicles[pin.route.vehicle]
        nodes = [vehicle["start"], *route.visits, vehicle["end"]]
        starts = np.array([route.start, *route.visit_starts, route.end]) - model.start
        for node, start, freedom in zip(nodes, starts, pin.freedom, strict=True):
            if freedom == Freedom.NONE:
                is_fixed[node] = True
                _narrow(visits[node], start)
        _lock(pin, visits, shipments, vehicle)
        vehicle["must_serve"] = pin.freedom[0] == Freedom.NONE and not vehicle["is_closed"]

        fixed_until = max(starts[np.array(pin.freedom) == Freedom.NONE], default=-1)
        if guidance.not_before is not None:
            fixed_until = max(fixed_until, guidance.not_before - model.start)
        asked = range(vehicle["first_break"], vehicle["end_break"])
        for index, (start, length) in zip(asked, route.breaks, strict=False):
            # An earlier plan's break stays as it was, unless it no longer meets its request.
            start = start - model.start
            request = breaks[index]
            is_valid = (
                request["earliest"] <= start <= request["latest"] and length >= request["length"]
            )
            if is_valid and (start < fixed_until or pin.freedom[-1] == Freedom.NONE):
                breaks[index] = (start, start, length)
                has_happened[index] = True

    if guidance.not_before is not None:
        now = np.clip(guidance.not_before - model.start, 0, model.end - model.start + 1)
        is_fixed[vehicles["end"]] = True
        visits["earliest"][~is_fixed] = np.maximum(visits["earliest"][~is_fixed], now)
        # A vehicle that is under way cannot take a break in the past.
        for pin in guidance.pinned:
            vehicle = vehicles[pin.route.vehicle]
            for index in range(vehicle["first_break"], vehicle["end_break"]):
                if pin.freedom[0] == Freedom.NONE and not has_happened[index]:
                    request = breaks[index]
                    request["earliest"] = max(request["earliest"], min(now, request["latest"]))


def _narrow(node: np.void, time: int) -> None:
    """A time outside the node's window leaves that empty, which the search then reports."""
    node["earliest"] = max(node["earliest"], min(time, node["latest"] + 1))
    node["latest"] = min(node["latest"], max(time, -1))


def _lock(pin: PinnedRoute, visits: Array, shipments: Array, vehicle: np.void) -> None:
    for visit, freedom in zip(pin.route.visits, pin.freedom[1:], strict=False):
        if freedom < Freedom.SEQUENCE:
            visits["is_locked"][visit] = True
            vehicle["last_locked"] = visit
            is_half = visits["is_paired"][visit] and visits["is_pickup"][visit]
            shipments["locked_vehicle"][visits["shipment"][visit]] = (
                pin.route.vehicle if is_half else -1
            )
    if pin.freedom[-1] < Freedom.SEQUENCE:
        vehicle["is_closed"] = True
