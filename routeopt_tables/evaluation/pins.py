"""The rules of an injected constraint: pinned routes, forced skips and the time of a freeze."""

from collections.abc import Mapping

from ..model import Freedom, Guidance, PinnedRoute
from .route import EvaluatedRoute
from .tally import Tally, clock
from .terms import Terms


def check_guidance(
    terms: Terms, routes: Mapping[int, EvaluatedRoute], guidance: Guidance, tally: Tally
) -> None:
    carriers = {index: vehicle for vehicle, route in routes.items() for index in route.rides}
    for index in sorted(guidance.skipped & carriers.keys()):
        name = terms.shipments[index].id
        tally.flag("injected_constraint", f"shipment {name!r} must stay skipped", name)
    pins = {pin.route.vehicle: pin for pin in guidance.pinned}
    for vehicle, pin in pins.items():
        own = Tally(terms.vehicles[vehicle].id, violations=tally.violations)
        _check_visits(terms, pin, routes.get(vehicle), carriers, own)
        if vehicle in routes:
            _check_ends(pin, routes[vehicle], own)
        elif not pin.route.visits and not any(pin.freedom):
            own.flag("injected_constraint", "its empty route is fixed, so it must be driven")
    if guidance.not_before is not None:
        for vehicle, route in routes.items():
            _check_not_past(route, pins.get(vehicle), guidance.not_before)


def _check_visits(
    terms: Terms,
    pin: PinnedRoute,
    route: EvaluatedRoute | None,
    carriers: Mapping[int, int],
    tally: Tally,
) -> None:
    for position, index in enumerate(pin.route.visits):
        visit = terms.visits[index]
        freedom = pin.freedom[position + 1]
        in_place = route and position < len(route.visits) and route.visits[position] is visit
        carrier = carriers.get(visit.shipment.index, pin.route.vehicle)
        if freedom < Freedom.SEQUENCE and not in_place:
            problem = f"must stay at position {position} of the route"
        elif freedom == Freedom.SEQUENCE and carrier != pin.route.vehicle:
            problem = "may not move to another vehicle"
        elif (
            freedom == Freedom.NONE
            and route
            and route.starts[position] != (time := pin.route.visit_starts[position])
        ):
            problem = f"must stay at {clock(time)}"
        else:
            continue
        tally.flag("injected_constraint", f"{visit.name} {problem}", visit.shipment.id)


def _check_ends(pin: PinnedRoute, route: EvaluatedRoute, tally: Tally) -> None:
    if pin.freedom[-1] < Freedom.SEQUENCE and len(route.visits) > len(pin.route.visits):
        tally.flag("injected_constraint", "no visit may be added to its route")
    if _has_times(pin, route):
        for name, freedom, fixed, time in (
            ("start", pin.freedom[0], pin.route.start, route.timed.start),
            ("end", pin.freedom[-1], pin.route.end, route.timed.end),
        ):
            if freedom == Freedom.NONE and time != fixed:
                tally.flag("injected_constraint", f"its {name} must stay at {clock(fixed)}")


def _has_times(pin: PinnedRoute, route: EvaluatedRoute) -> bool:
    """The times of an empty injected route bind only a vehicle that must drive."""
    return bool(pin.route.visits or route.vehicle.row["used_if_route_is_empty"])


def _check_not_past(route: EvaluatedRoute, pin: PinnedRoute | None, now: int) -> None:
    fixed = pin.freedom[:-1].count(Freedom.NONE) if pin and _has_times(pin, route) else 0
    events = [("its start", route.timed.start)]
    events += [(visit.name, time) for visit, time in zip(route.visits, route.starts, strict=True)]
    for name, time in events[fixed:]:
        if time < now:
            route.tally.flag("not_before", f"{name} at {clock(time)} is before {clock(now)}")
