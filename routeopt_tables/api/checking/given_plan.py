"""Read any solver's response into routes and legs, for the evaluator."""

from dataclasses import dataclass, field

from ...evaluation import Evaluation, evaluate
from ...model import TimedRoute
from ...stages import PreparedModel, measure
from ...traffic import drive
from ...travel import UNREACHABLE_S, Legs, RouteLegs
from ...validation.limits import LAST_SECOND, MAX_NUMBER
from ..codec.shapes import Document


@dataclass
class GivenPlan:
    """`faults` tells why routes could not be read. `legs` is None with no travel source."""

    prepared: PreparedModel
    legs: Legs | None
    routes: list[TimedRoute] = field(default_factory=list)
    driven: dict[int, RouteLegs] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def evaluate(self, trust_legs: bool = True) -> Evaluation:
        prepared = self.prepared
        legs = self.legs
        driven = self.driven if trust_legs else None
        if legs is not None and prepared.speeds is not None:
            if not trust_legs:
                known = [r for r in self.routes if 0 <= r.vehicle < len(legs.vehicle_profile)]
                driven = drive(prepared.model, legs, prepared.speeds, known)
            legs = prepared.planned_legs(legs)
        return evaluate(prepared.model, legs, self.routes, prepared.guidance, driven)


class _Unreadable(Exception):
    pass


def read_plan(prepared: PreparedModel, response: Document) -> GivenPlan:
    plan = GivenPlan(prepared, measure(prepared) if prepared.travel else None)
    requests = prepared.model["visit_requests"].select("shipment_index", "is_pickup", "alternative")
    visit_indices = {key: index for index, key in enumerate(requests.iter_rows())}
    has_traffic = bool(prepared.model.request_options["consider_road_traffic"])
    for position, route in enumerate(response.get("routes", ())):
        if not any(route.get(name) for name in ("visits", "transitions", "vehicle_end_time")):
            continue
        try:
            timed = _timed_route(route, visit_indices)
            if route.get("transitions"):
                plan.driven[timed.vehicle] = _route_legs(route, has_traffic)
            elif plan.legs is None:
                raise _Unreadable("it has no transitions, and no source of travel is given")
            plan.routes.append(timed)
        except _Unreadable as why:
            plan.faults.append(f"routes[{position}]: {why}")
    return plan


def _seconds(message: Document, name: str, most: int = LAST_SECOND) -> int:
    value = message.get(name, 0)
    if value != int(value) or not 0 <= value <= most:
        raise _Unreadable(f"a {name} of {value} is not a whole number of seconds from 0 to {most}")
    return int(value)


def _timed_route(route: Document, visit_indices: dict[tuple, int]) -> TimedRoute:
    visits = []
    for position, visit in enumerate(route.get("visits", ())):
        shipment = visit.get("shipment_index", 0)
        is_pickup = visit.get("is_pickup", False)
        key = shipment, is_pickup, visit.get("visit_request_index", 0)
        if key not in visit_indices:
            kind = "pickup" if is_pickup else "delivery"
            raise _Unreadable(
                f"visit {position} is {kind} {key[2]} of shipment {shipment}, "
                "which the request does not have"
            )
        visits.append(visit_indices[key])
    latest = LAST_SECOND - 2 * UNREACHABLE_S  # so that the end of an event is a valid time too
    return TimedRoute(
        route.get("vehicle_index", 0),
        _seconds(route, "vehicle_start_time", latest),
        _seconds(route, "vehicle_end_time", latest),
        visits,
        [_seconds(visit, "start_time", latest) for visit in route.get("visits", ())],
        [
            (_seconds(rest, "start_time", latest), _seconds(rest, "duration", UNREACHABLE_S))
            for rest in route.get("breaks", ())
        ],
    )


def _route_legs(route: Document, has_traffic: bool) -> RouteLegs:
    transitions = route["transitions"]
    distance_m = [transition.get("travel_distance_meters", 0.0) for transition in transitions]
    if not all(0 <= distance <= MAX_NUMBER for distance in distance_m):
        raise _Unreadable("a travel_distance_meters is negative or not finite")
    return RouteLegs(
        [_seconds(transition, "travel_duration", UNREACHABLE_S) for transition in transitions],
        distance_m,
        in_traffic=has_traffic and bool(route.get("has_traffic_infeasibilities")),
    )
