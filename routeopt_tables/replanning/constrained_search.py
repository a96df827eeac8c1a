"""Search under an injected constraint, which is refused only with a proof."""

import time
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .. import solver
from ..evaluation import Evaluator
from ..model import Freedom, Guidance, Model, PinnedRoute, TimedRoute
from ..solver import PinnedRouteError, SearchOptions, SearchResult
from ..travel import Legs, RouteLegs, cells_along
from .feasibility.budget import DEFAULT_EFFORT, Budget
from .feasibility.errors import InfeasibleConstraintError, UndecidedConstraintError
from .feasibility.fixed_part import fixed_part_conflicts
from .feasibility.obligations import Obligations
from .feasibility.real_traffic import RealTraffic
from .guidance import without_visits

if TYPE_CHECKING:
    from .feasibility.decision import Decision

# A step that starts after the timeout still gets this long, as an answer is worth a short delay.
_GRACE_S = 0.5


def solve_or_prove(
    model: Model,
    legs: Legs,
    options: SearchOptions,
    guidance: Guidance,
    traffic: RealTraffic | None = None,
    effort: float = DEFAULT_EFFORT,
) -> SearchResult:
    """`solver.solve`, but a constraint that the search cannot keep is handed to CP-SAT.

    Raises `InfeasibleConstraintError` with a proof, or `UndecidedConstraintError` if the timeout,
    the stop event or CP-SAT's `effort` ends the run with neither a plan nor a proof.
    """
    if not guidance.pinned:
        return solver.solve(model, legs, options, guidance)
    began = time.monotonic()
    obligations = Obligations(model, legs, guidance)
    _check_fixed_parts(obligations, traffic)
    try:
        result = solver.solve(model, legs, _with_time_left(options, began), guidance)
        given_up = {part.vehicle.index for part in obligations.parts}
        given_up -= {route.vehicle for route in result.routes}
        if not given_up:
            return result
    except PinnedRouteError as error:
        given_up = set(error.vehicles)

    decision = _decision(obligations, traffic, effort, _with_time_left(options, began))
    routes = decision.legal_routes()
    evaluate = Evaluator(model, legs, guidance)
    for its_legs, its_guidance in _restarts(obligations, routes, given_up, decision):
        with suppress(PinnedRouteError):
            result = solver.solve(model, its_legs, _with_time_left(options, began), its_guidance)
            driven = traffic.drive(result.routes) if traffic else None
            if not evaluate(result.routes, driven).violations:
                return replace(result, solve_s=time.monotonic() - began)

    routes = sorted([*routes, *decision.empty_routes()], key=lambda route: route.vehicle)
    return SearchResult(
        routes=routes,
        cost=evaluate(routes).total_cost,
        workers=options.workers or 1,
        work=0,
        solve_s=time.monotonic() - began,
        progress=(),
        was_cut_short=True,
    )


def refuse_if_infeasible(
    model: Model,
    legs: Legs,
    options: SearchOptions,
    guidance: Guidance,
    traffic: RealTraffic | None = None,
    effort: float = DEFAULT_EFFORT,
) -> None:
    """Raise `InfeasibleConstraintError` if there is a proof. It runs no search.

    Of `options`, only the timeout and the stop event are used.
    """
    if not guidance.pinned:
        return
    obligations = Obligations(model, legs, guidance)
    _check_fixed_parts(obligations, traffic)
    with suppress(UndecidedConstraintError):
        _decision(obligations, traffic, effort, options).legal_routes()


def _check_fixed_parts(obligations: Obligations, traffic: RealTraffic | None) -> None:
    conflicts = fixed_part_conflicts(obligations, obligations.legs)
    if conflicts and traffic:
        fastest = traffic.fastest_legs(obligations.model, obligations.guidance)
        conflicts = fixed_part_conflicts(obligations, fastest)
    if conflicts:
        raise InfeasibleConstraintError(conflicts)


def _decision(
    obligations: Obligations, traffic: RealTraffic | None, effort: float, options: SearchOptions
) -> "Decision":
    # Imported late: CP-SAT takes most of a second to load, and few runs need it.
    from .feasibility.decision import Decision

    return Decision(obligations, traffic, Budget(effort, options.timeout_s, options.stop))


def _with_time_left(options: SearchOptions, began: float) -> SearchOptions:
    if options.timeout_s is None:
        return options
    left_s = options.timeout_s - (time.monotonic() - began)
    return replace(options, timeout_s=max(left_s, min(options.timeout_s, _GRACE_S)))


def _restarts(
    obligations: Obligations, routes: Sequence[TimedRoute], given_up: Set[int], decision: "Decision"
) -> Iterator[tuple[Legs, Guidance]]:
    """Ways to search on from legal routes, each leaving the search less freedom than the last."""
    if routes:
        yield obligations.legs, replace(obligations.guidance, first_solution=routes)
    injected = {pin.route.vehicle: pin.route for pin in obligations.guidance.pinned}
    mended = [r for r in routes if r.vehicle in given_up or r != injected[r.vehicle]]
    for pinned_routes, are_closed in ((mended, False), (routes, True)):
        legs = _as_driven(obligations, pinned_routes, decision.driven_legs(pinned_routes))
        yield legs, _with_routes_pinned(obligations, routes, pinned_routes, are_closed)


def _with_routes_pinned(
    obligations: Obligations,
    legal_routes: Sequence[TimedRoute],
    to_pin: Sequence[TimedRoute],
    are_closed: bool,
) -> Guidance:
    """Guidance that fixes the visits and times of some legal routes, within the constraint."""
    visits = obligations.terms.visits
    legal = {route.vehicle: route for route in legal_routes}
    fixing = {route.vehicle for route in to_pin}
    pins = []
    skipped = set(obligations.guidance.skipped)
    for pin in obligations.guidance.pinned:
        vehicle = pin.route.vehicle
        levels = list(zip(pin.route.visits, pin.freedom[1:], strict=False))
        bound = {visits[visit].shipment.index for visit, level in levels if level < Freedom.ALL}
        if vehicle in fixing:
            route = legal[vehicle]
            end = Freedom.NONE if are_closed else pin.freedom[-1]
            pins.append(PinnedRoute(route, [Freedom.NONE] * (len(route.visits) + 1) + [end]))
            # The new pin no longer keeps these from other vehicles.
            skipped |= bound - {visits[visit].shipment.index for visit in route.visits}
        elif vehicle in legal:
            pins.append(pin)
        elif are_closed:
            pins.append(without_visits(pin, set(pin.route.visits)))
            skipped |= bound
        else:
            free = {v for v in pin.route.visits if visits[v].shipment.index not in bound}
            pins.append(without_visits(pin, free))
    return replace(
        obligations.guidance, first_solution=legal_routes, pinned=pins, skipped=frozenset(skipped)
    )


def _as_driven(
    obligations: Obligations, routes: Sequence[TimedRoute], driven: Mapping[int, RouteLegs]
) -> Legs:
    """The search's legs, less their margin for traffic along these routes."""
    legs = obligations.legs
    if not driven:
        return legs
    duration_s = np.array(legs.duration_s)
    for route in routes:
        multiple = obligations.terms.vehicles[route.vehicle].travel_duration_multiple
        driven_s = np.array(driven[route.vehicle].duration_s) // multiple
        profile, *ends = cells_along(legs, route)
        np.minimum.at(duration_s[profile], tuple(ends), driven_s.astype(duration_s.dtype))
    return replace(legs, duration_s=duration_s)
