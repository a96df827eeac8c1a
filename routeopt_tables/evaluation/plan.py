"""Judge a whole plan: each route, then the rules that span routes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from ..model import Guidance, Model, TimedRoute
from ..travel import Legs, RouteLegs
from . import rides, timing
from .empty_routes import cannot_travel_empty
from .loads import check_loads
from .pins import check_guidance
from .route import EvaluatedRoute
from .skips import explain_skips
from .tables import plan_tables
from .tally import HOUR_S, PENALTY_KEY, Tally, Violation
from .terms import Shipment, Terms
from .transitions import TransitionRules

NO_GUIDANCE = Guidance()


@dataclass(frozen=True)
class Evaluation:
    """What a plan costs and breaks. Its tables are built when first asked for."""

    _terms: Terms
    _legs: Legs | None
    _guidance: Guidance
    _routes: Mapping[int, EvaluatedRoute]
    _skipped: Sequence[Shipment]
    _tally: Tally

    @cached_property
    def violations(self) -> list[Violation]:
        return [violation for tally in self._tallies for violation in tally.violations]

    @cached_property
    def costs(self) -> dict[str, float]:
        """The whole plan's costs, by the path of the API field that causes them."""
        whole = Tally()
        for tally in self._tallies:
            for key, cost in tally.costs.items():
                whole.charge(key, cost)
        for shipment in self._skipped:
            if not shipment.ignore:
                whole.charge(PENALTY_KEY, shipment.penalty_cost)
        return whole.costs

    @property
    def total_cost(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def skipped_mandatory_count(self) -> int:
        return sum(shipment.is_mandatory for shipment in self._skipped)

    @cached_property
    def tables(self) -> dict[str, pl.DataFrame]:
        """The plan's tables, without the columns that describe a run."""
        skips = explain_skips(self._terms, self._legs, self._guidance, self._skipped, self._routes)
        return plan_tables(
            self._terms, self._routes, self._skipped, skips, self._tally, self.total_cost
        )

    @property
    def _tallies(self) -> list[Tally]:
        return [*(route.tally for route in self._routes.values()), self._tally]


class Evaluator:
    """Reads a valid model once, to judge any number of plans for it."""

    def __init__(self, model: Model, legs: Legs | None, guidance: Guidance = NO_GUIDANCE) -> None:
        self._terms = Terms(model)
        self._legs = legs
        self._guidance = guidance
        self._transition_rules = TransitionRules(model)

    def __call__(
        self, timed_routes: Sequence[TimedRoute], driven: Mapping[int, RouteLegs] | None = None
    ) -> Evaluation:
        terms = self._terms
        tally = Tally()
        driven = driven or {}
        routes: dict[int, EvaluatedRoute] = {}
        for timed in sorted(timed_routes, key=lambda timed: timed.vehicle):
            own_legs = driven.get(timed.vehicle)
            if fault := _malformation(terms, timed, own_legs, routes):
                tally.flag("route_form", f"the route of vehicle index {timed.vehicle} {fault}")
            else:
                routes[timed.vehicle] = self._judge(
                    EvaluatedRoute(terms, timed, self._legs, own_legs)
                )
        _check_precedence(terms, _start_times(routes, tally), tally)
        self._check_fleet(routes, tally)
        check_guidance(terms, routes, self._guidance, tally)
        carried = {index for route in routes.values() for index in route.rides}
        skipped = [shipment for shipment in terms.shipments if shipment.index not in carried]
        return Evaluation(terms, self._legs, self._guidance, routes, skipped, tally)

    def _judge(self, route: EvaluatedRoute) -> EvaluatedRoute:
        if route.vehicle.row["ignore"]:
            route.tally.flag("ignored", "it is ignored, but has a route")
        timing.check_windows(route)
        timing.check_transitions(route, self._transition_rules)
        timing.check_breaks(route)
        timing.check_break_frequencies(route)
        timing.check_totals(route)
        check_loads(route)
        rides.check_rides(route)
        rides.check_unloading(route)
        rides.check_types(route)
        return route

    def _check_fleet(self, routes: Mapping[int, EvaluatedRoute], tally: Tally) -> None:
        terms = self._terms
        rules = terms.model.global_rules
        active = sum(bool(route.visits) for route in routes.values())
        most = rules["max_active_vehicles"]
        if most is not None and active > most:
            tally.flag("max_active_vehicles", f"{active} vehicles carry shipments, over {most}")
        if routes:
            timed = [route.timed for route in routes.values()]
            hours = (max(r.end for r in timed) - min(r.start for r in timed)) / HOUR_S
            name = "global_duration_cost_per_hour"
            tally.charge(f"model.{name}", rules[name], hours)
        for vehicle in terms.vehicles:
            is_absent = vehicle.row["used_if_route_is_empty"] and vehicle.index not in routes
            if is_absent and not cannot_travel_empty(terms, self._legs, vehicle):
                own = Tally(vehicle.id, violations=tally.violations)
                own.flag("used_if_route_is_empty", "it must have a route, even an empty one")


def evaluate(
    model: Model,
    legs: Legs | None,
    routes: Sequence[TimedRoute],
    guidance: Guidance = NO_GUIDANCE,
    driven: Mapping[int, RouteLegs] | None = None,
) -> Evaluation:
    """Price the routes of the used vehicles, and find every hard rule that they break.

    `driven` holds, by vehicle index, legs that replace those of `legs`. If it covers every route,
    `legs` may be None; a detour and its limits are then known only for a direct drive.
    """
    return Evaluator(model, legs, guidance)(routes, driven)


def _malformation(
    terms: Terms, route: TimedRoute, driven: RouteLegs | None, earlier: Mapping[int, EvaluatedRoute]
) -> str | None:
    """What keeps a route from being evaluated at all, if anything."""
    count = len(route.visits)
    if not 0 <= route.vehicle < len(terms.vehicles):
        return "names no vehicle of the model"
    if route.vehicle in earlier:
        return "is the second route of that vehicle"
    if not all(0 <= visit < len(terms.visits) for visit in route.visits):
        return "has a visit that the model lacks"
    if len(route.visit_starts) != count:
        return "needs one start time for each visit"
    if driven and not len(driven.duration_s) == len(driven.distance_m) == count + 1:
        return f"needs {count + 1} transitions for its {count} visits"
    if not count and not terms.vehicles[route.vehicle].row["used_if_route_is_empty"]:
        return "is empty, so the vehicle must stay unused"
    return None


def _start_times(routes: Mapping[int, EvaluatedRoute], tally: Tally) -> dict[tuple[int, bool], int]:
    """Each visit's start, keyed by its shipment and by whether it is the delivery."""
    times: dict[tuple[int, bool], int] = {}
    for route in routes.values():
        for visit, start in zip(route.visits, route.starts, strict=True):
            event = visit.shipment.index, not visit.is_pickup
            if event in times:
                tally.flag("repeated_visit", f"{visit.name} is made twice", visit.shipment.id)
            times[event] = start
    return times


def _check_precedence(terms: Terms, times: Mapping[tuple[int, bool], int], tally: Tally) -> None:
    for rule in terms.precedence_rules:
        first, second = (
            times.get((rule[f"{side}_shipment_index"], bool(rule[f"{side}_is_delivery"])))
            for side in ("first", "second")
        )
        offset_s = rule["offset_s"] or 0
        if first is not None and second is not None and second - first < offset_s:
            problem = (
                f"shipment {rule['second_shipment_id']!r} follows {rule['first_shipment_id']!r} "
                f"by {second - first} s, less than {offset_s} s"
            )
            tally.flag("precedence", problem, rule["second_shipment_id"])
