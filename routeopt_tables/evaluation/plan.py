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
from .ledger import HOUR_S, PENALTY_KEY, Ledger, Violation
from .loads import check_loads
from .pins import check_guidance
from .skips import explain_skips
from .tables import plan_tables
from .terms import Shipment, Terms
from .transitions import TransitionRules
from .trip import Trip

NO_GUIDANCE = Guidance()


@dataclass(frozen=True)
class Evaluation:
    """What a plan costs and breaks. Its tables are built when first asked for."""

    _terms: Terms
    _legs: Legs | None
    _guidance: Guidance
    _trips: Mapping[int, Trip]
    _skipped: Sequence[Shipment]
    _ledger: Ledger

    @cached_property
    def violations(self) -> list[Violation]:
        return [violation for ledger in self._ledgers for violation in ledger.violations]

    @cached_property
    def costs(self) -> dict[str, float]:
        """The whole plan's costs, by the path of the API field that causes them."""
        whole = Ledger()
        for ledger in self._ledgers:
            for key, cost in ledger.costs.items():
                whole.charge(key, cost)
        for shipment in self._skipped:
            whole.charge(PENALTY_KEY, shipment.penalty_cost, not shipment.ignore)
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
        skips = explain_skips(self._terms, self._legs, self._guidance, self._skipped, self._trips)
        return plan_tables(
            self._terms, self._trips, self._skipped, skips, self._ledger, self.total_cost
        )

    @property
    def _ledgers(self) -> list[Ledger]:
        return [*(trip.ledger for trip in self._trips.values()), self._ledger]


class Evaluator:
    """Reads a valid model once, to judge any number of plans for it."""

    def __init__(self, model: Model, legs: Legs | None, guidance: Guidance = NO_GUIDANCE) -> None:
        self._terms, self._legs, self._guidance = Terms(model), legs, guidance
        self._transition_rules = TransitionRules(model)

    def __call__(
        self, routes: Sequence[TimedRoute], driven: Mapping[int, RouteLegs] | None = None
    ) -> Evaluation:
        terms, ledger, driven = self._terms, Ledger(), driven or {}
        trips: dict[int, Trip] = {}
        for route in sorted(routes, key=lambda route: route.vehicle):
            own_legs = driven.get(route.vehicle)
            if flaw := _flaw(terms, route, own_legs, trips):
                ledger.flag("route_form", f"the route of vehicle index {route.vehicle} {flaw}")
            else:
                trips[route.vehicle] = self._judge(Trip(terms, route, self._legs, own_legs))
        _check_precedence(terms, _start_times(trips, ledger), ledger)
        self._check_fleet(trips, ledger)
        check_guidance(terms, trips, self._guidance, ledger)
        carried = {index for trip in trips.values() for index in trip.rides}
        skipped = [shipment for shipment in terms.shipments if shipment.index not in carried]
        return Evaluation(terms, self._legs, self._guidance, trips, skipped, ledger)

    def _judge(self, trip: Trip) -> Trip:
        if trip.vehicle.row["ignore"]:
            trip.ledger.flag("ignored", "it is ignored, but has a route")
        timing.check_windows(trip)
        timing.check_transitions(trip, self._transition_rules)
        timing.check_breaks(trip)
        timing.check_break_frequencies(trip)
        timing.check_totals(trip)
        check_loads(trip)
        rides.check_rides(trip)
        rides.check_unloading(trip)
        rides.check_types(trip)
        return trip

    def _check_fleet(self, trips: Mapping[int, Trip], ledger: Ledger) -> None:
        terms, rules = self._terms, self._terms.model.global_rules
        active, most = sum(bool(t.visits) for t in trips.values()), rules["max_active_vehicles"]
        if most is not None and active > most:
            ledger.flag("max_active_vehicles", f"{active} vehicles carry shipments, over {most}")
        if trips:
            routes = [trip.route for trip in trips.values()]
            hours = (max(r.end for r in routes) - min(r.start for r in routes)) / HOUR_S
            name = "global_duration_cost_per_hour"
            ledger.charge(f"model.{name}", rules[name], hours)
        for vehicle in terms.vehicles:
            is_absent = vehicle.row["used_if_route_is_empty"] and vehicle.index not in trips
            if is_absent and not cannot_travel_empty(terms, self._legs, vehicle):
                own = Ledger(vehicle.id, violations=ledger.violations)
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


def _flaw(
    terms: Terms, route: TimedRoute, driven: RouteLegs | None, earlier: Mapping[int, Trip]
) -> str | None:
    """Why a route cannot be read at all."""
    count = len(route.visits)
    if not 0 <= route.vehicle < len(terms.vehicles):
        return "names no vehicle of the model"
    if route.vehicle in earlier:
        return "is its second"
    if not all(0 <= visit < len(terms.visits) for visit in route.visits):
        return "has a visit that the model lacks"
    if len(route.visit_starts) != count:
        return "needs one start time for each visit"
    if driven and not len(driven.duration_s) == len(driven.distance_m) == count + 1:
        return f"needs {count + 1} transitions for its {count} visits"
    if not count and not terms.vehicles[route.vehicle].row["used_if_route_is_empty"]:
        return "is empty, so the vehicle must stay unused"
    return None


def _start_times(trips: Mapping[int, Trip], ledger: Ledger) -> dict[tuple[int, bool], int]:
    """By shipment, and whether the visit is its delivery."""
    times: dict[tuple[int, bool], int] = {}
    for trip in trips.values():
        for visit, start in zip(trip.visits, trip.starts, strict=True):
            event = visit.shipment.index, not visit.is_pickup
            if event in times:
                ledger.flag("repeated_visit", f"{visit.name} is made twice", visit.shipment.id)
            times[event] = start
    return times


def _check_precedence(terms: Terms, times: Mapping[tuple[int, bool], int], ledger: Ledger) -> None:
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
            ledger.flag("precedence", problem, rule["second_shipment_id"])
