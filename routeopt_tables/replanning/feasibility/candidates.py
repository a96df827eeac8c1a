"""The other shipments that a vehicle might add to make its route legal."""

from collections.abc import Sequence
from itertools import chain, zip_longest

import numpy as np

from ...evaluation.terms import Shipment, Visit
from ...model import Freedom
from .arcs import DEPOT, Arcs
from .obligations import FixedPart, Obligations


def visits_of(shipments: Sequence[Shipment]) -> list[Visit]:
    return [visit for each in shipments for visit in (*each.pickups, *each.deliveries)]


def candidates(obligations: Obligations, part: FixedPart) -> list[Shipment]:
    """Every shipment that may follow the fixed part, with those likeliest to help first."""
    if part.is_closed:
        return []
    terms = obligations.terms
    vehicle = part.vehicle
    taken = set(obligations.guidance.skipped)
    for pin in obligations.guidance.pinned:
        least_free = Freedom.SEQUENCE if pin is part.pin else Freedom.ALL
        for visit, freedom in zip(pin.route.visits, pin.freedom[1:], strict=False):
            if freedom < least_free:
                taken.add(terms.visits[visit].shipment.index)
    known_times = [time for time in (*part.times, obligations.guidance.not_before) if time]
    now = max(known_times, default=0)
    free = [
        shipment
        for shipment in terms.shipments
        if not shipment.ignore
        and shipment.index not in taken
        and (not shipment.allowed_vehicles or vehicle.index in shipment.allowed_vehicles)
        and all(
            any(terms.span(visit.windows).latest >= now for visit in alternatives)
            for alternatives in (shipment.pickups, shipment.deliveries)
            if alternatives
        )
    ]
    return _likeliest_first(obligations, part, free) if free else []


def _likeliest_first(
    obligations: Obligations, part: FixedPart, free: Sequence[Shipment]
) -> list[Shipment]:
    """Take turns among the ways to help, each from its nearest shipment on."""
    terms = obligations.terms
    nearest = _nearest_first(obligations, part, free)
    injected = {terms.visits[visit].shipment.index for visit in part.pin.route.visits}
    required_types = {name for rule in terms.requirements for name in rule["required_types"]}
    kinds: dict[object, list[Shipment]] = {}
    for shipment in nearest:
        if shipment.type in required_types:
            kinds.setdefault((shipment.type, not shipment.pickups), []).append(shipment)
        if shipment.index in injected:
            kinds.setdefault("injected", []).append(shipment)
        for load_type in part.vehicle.load_limits:
            least, most = net_load_range(shipment, load_type)
            if least or most:
                kinds.setdefault((load_type, least < 0, most > 0), []).append(shipment)
    in_turns = chain.from_iterable(zip_longest(*kinds.values(), nearest))
    return list({shipment.index: shipment for shipment in in_turns if shipment}.values())


def _nearest_first(
    obligations: Obligations, part: FixedPart, free: Sequence[Shipment]
) -> list[Shipment]:
    arcs = Arcs(obligations, part.vehicle, obligations.legs)
    deliveries = [visit.index for shipment in part.on_board for visit in shipment.deliveries]
    last_fixed = part.visits[-1].index if part.visits else DEPOT
    first_visits = np.array([(each.pickups or each.deliveries)[0].index for each in free])
    there_s = arcs.seconds(np.array([last_fixed, *deliveries]), first_visits).min(axis=0)
    back_s = arcs.seconds(first_visits, np.array([*deliveries, DEPOT])).min(axis=1)
    return [free[number] for number in np.argsort(there_s + back_s, kind="stable")]


def net_load_range(shipment: Shipment, load_type: str) -> tuple[int, int]:
    """The least and the most by which serving a shipment changes the load."""
    picked_up = [visit.demands.get(load_type, 0) for visit in shipment.pickups] or [0]
    delivered = [visit.demands.get(load_type, 0) for visit in shipment.deliveries] or [0]
    return min(picked_up) - max(delivered), max(picked_up) - min(delivered)
