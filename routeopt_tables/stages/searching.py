"""The third stage: routes, within what the other stages leave of the timeout."""

import time
from dataclasses import replace

from .. import solver
from ..replanning import injected_routes, no_worse_than_given
from ..settings import DEFAULT_SETTINGS, Settings, search_options
from ..solver import PinnedRouteError, SearchResult
from ..travel import (
    Legs,
)
from ..validation import (
    ValidationError,
    pinned_route_findings,
)
from .problem import DETECT, Problem


def search(problem: Problem, legs: Legs, settings: Settings = DEFAULT_SETTINGS) -> SearchResult:
    """Find routes. There are none in a mode that only examines the model."""
    model, guidance = problem.model, problem.guidance
    if (model["injected_routes"]["purpose"] == "refresh").any():
        given = [route for route in injected_routes(model, "refresh") if route.visits]
        return SearchResult(given, cost=0, workers=0, work=0, solve_s=0, progress=())
    nothing = SearchResult((), cost=0, workers=0, work=0, solve_s=0, progress=())
    is_solving = problem.solving_mode == "DEFAULT_SOLVE"
    tries_pins = problem.solving_mode == DETECT and guidance.pinned
    if not (is_solving or tries_pins):
        return nothing

    started_at = (settings.started_at or problem.prepared_at) + _compile(settings)
    planned = problem.planned_legs(legs)
    other_stages_s = time.monotonic() - started_at + problem.finishing_s
    options = search_options(model, settings, other_stages_s)
    if not is_solving:
        options = replace(options, use_all_time=False, workers=1, work=1, on_progress=None)
    try:
        result = solver.solve(model, planned, options, guidance)
    except PinnedRouteError as error:
        findings = pinned_route_findings(model, error.vehicles, problem.as_request)
        raise ValidationError(findings) from None
    if not is_solving:
        return nothing
    return replace(result, routes=no_worse_than_given(model, planned, guidance, result.routes))


def _compile(settings: Settings) -> float:
    """The seconds spent compiling. Loading what is compiled already counts against a timeout."""
    began, is_compiled = time.monotonic(), solver.is_compiled()
    if not is_compiled and settings.on_compile:
        settings.on_compile()
    solver.warm_up()
    return 0 if is_compiled else time.monotonic() - began
