"""The rules that an earlier plan sets: pinned routes, forced skips and the present moment."""

from collections.abc import Mapping

from ..model import Freedom, Guidance, PinnedRoute
from .ledger import Ledger, clock
from .terms import Terms
from .trip import Trip


def check_guidance(
    terms: Terms, trips: Mapping[int, Trip], guidance: Guidance, ledger: Ledger
) -> None:
    carriers = {index: vehicle for vehicle, trip in trips.items() for index in trip.rides}
    for index in sorted(guidance.skipped & carriers.keys()):
        name = terms.shipments[index].id
        ledger.flag("injected_constraint", f"shipment {name!r} must stay skipped", name)
    pins = {pin.route.vehicle: pin for pin in guidance.pinned}
    for vehicle, pin in pins.items():
        own = Ledger(terms.vehicles[vehicle].id, violations=ledger.violations)
        _check_visits(terms, pin, trips.get(vehicle), carriers, own)
        if vehicle in trips:
            _check_ends(pin, trips[vehicle], own)
    if guidance.not_before is not None:
        for vehicle, trip in trips.items():
            _check_not_past(trip, pins.get(vehicle), guidance.not_before)


def _check_visits(
    terms: Terms, pin: PinnedRoute, trip: Trip | None, carriers: Mapping[int, int], ledger: Ledger
) -> None:
    for position, index in enumerate(pin.route.visits):
        visit, freedom = terms.visits[index], pin.freedom[position + 1]
        in_place = trip and position < len(trip.visits) and trip.visits[position] is visit
        carrier = carriers.get(visit.shipment.index, pin.route.vehicle)
        if freedom < Freedom.SEQUENCE and not in_place:
            problem = f"must stay visit {position}"
        elif freedom == Freedom.SEQUENCE and carrier != pin.route.vehicle:
            problem = "may not move to another vehicle"
        elif (
            freedom == Freedom.NONE
            and trip
            and trip.starts[position] != (time := pin.route.visit_starts[position])
        ):
            problem = f"must stay at {clock(time)}"
        else:
            continue
        ledger.flag("injected_constraint", f"{visit.name} {problem}", visit.shipment.id)


def _check_ends(pin: PinnedRoute, trip: Trip, ledger: Ledger) -> None:
    if pin.freedom[-1] < Freedom.SEQUENCE and len(trip.visits) > len(pin.route.visits):
        ledger.flag("injected_constraint", "no visit may be added to its route")
    if _has_times(pin, trip):
        for name, freedom, fixed, time in (
            ("start", pin.freedom[0], pin.route.start, trip.route.start),
            ("end", pin.freedom[-1], pin.route.end, trip.route.end),
        ):
            if freedom == Freedom.NONE and time != fixed:
                ledger.flag("injected_constraint", f"its {name} must stay at {clock(fixed)}")


def _has_times(pin: PinnedRoute, trip: Trip) -> bool:
    return bool(pin.route.visits or trip.vehicle.row["used_if_route_is_empty"])


def _check_not_past(trip: Trip, pin: PinnedRoute | None, now: int) -> None:
    fixed = pin.freedom[:-1].count(Freedom.NONE) if pin and _has_times(pin, trip) else 0
    events = [("its start", trip.route.start)]
    events += [(visit.name, time) for visit, time in zip(trip.visits, trip.starts, strict=True)]
    for name, time in events[fixed:]:
        if time < now:
            trip.ledger.flag("not_before", f"{name} at {clock(time)} is before {clock(now)}")
