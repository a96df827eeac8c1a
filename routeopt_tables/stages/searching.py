"""The third stage: find routes, in the time that the other stages leave."""

import time
from dataclasses import replace

from .. import solver
from ..model import Model
from ..replanning import InfeasibleConstraintError, no_worse_than_given, solve_or_prove
from ..settings import ALL_TIME, DEFAULT_SEED, DEFAULT_SETTINGS, RETURN_FAST, Settings
from ..solver import SearchOptions, SearchResult
from ..travel import Legs, Roads
from ..validation import ValidationError
from .controls import NO_CONTROLS, RunControls
from .preparing import PreparedModel

# The timeout of a search that is told to use all its time, and is given none.
DEFAULT_TIMEOUT_S = 60
# When the other stages leave no time, a short search is still better than an empty plan.
_LEAST_SEARCH_S = 0.5
_LEAST_SEARCH_SHARE = 0.25

# How long the parts of the last stage take.
_EVALUATING_S = 0.1
_EVALUATING_S_PER_VISIT = 0.00007
_RETIMING_S_PER_VISIT = 0.0003
_DRAWING_S = 0.2
_DRAWING_S_PER_VISIT = 0.0003


def search(
    prepared: PreparedModel,
    legs: Legs,
    settings: Settings = DEFAULT_SETTINGS,
    controls: RunControls = NO_CONTROLS,
) -> SearchResult:
    """Raises `ValidationError` if it is proven that an injected constraint cannot be kept."""
    model = prepared.model
    guidance = prepared.guidance
    started_at = (controls.started_at or prepared.prepared_at) + _compile(controls)
    planned_legs = prepared.planned_legs(legs)
    other_stages_s = time.monotonic() - started_at + assembling_s(prepared) + controls.reserved_s
    options = SearchOptions(
        timeout_s=seconds_for_search(model, settings, other_stages_s),
        use_all_time=search_mode(model, settings) == ALL_TIME,
        workers=settings.workers or controls.cores,
        seed=settings.seed or DEFAULT_SEED,
        work=controls.work,
        stop=controls.stop,
        on_progress=controls.on_progress,
        params=controls.params,
    )
    try:
        result = solve_or_prove(model, planned_legs, options, guidance, prepared.real_traffic(legs))
    except InfeasibleConstraintError as error:
        findings = prepared.validator.conflict_findings(model, error.conflicts)
        raise ValidationError(findings) from None
    return replace(result, routes=no_worse_than_given(model, planned_legs, guidance, result.routes))


def search_mode(model: Model, settings: Settings) -> str:
    return settings.search_mode or model.request_options["search_mode"] or RETURN_FAST


def seconds_for_search(model: Model, settings: Settings, other_stages_s: float) -> float | None:
    """The timeout, less what the other stages have used or will need. None is no limit."""
    timeout_s = settings.timeout_s or model.request_options["timeout_s"]
    if not timeout_s:
        if search_mode(model, settings) != ALL_TIME:
            return None
        timeout_s = DEFAULT_TIMEOUT_S
    return max(timeout_s - other_stages_s, min(timeout_s * _LEAST_SEARCH_SHARE, _LEAST_SEARCH_S))


def assembling_s(prepared: PreparedModel) -> float:
    """An estimate of the time that the last stage will take."""
    visits = prepared.model["visit_requests"].height
    seconds = _EVALUATING_S + _EVALUATING_S_PER_VISIT * visits
    if prepared.speeds is not None:
        seconds += _RETIMING_S_PER_VISIT * visits
    draws_legs = prepared.model.request_options["populate_transition_polylines"]
    if isinstance(prepared.travel, Roads) and (prepared.draws_routes or draws_legs):
        seconds += _DRAWING_S + _DRAWING_S_PER_VISIT * visits
    return seconds


def _compile(controls: RunControls) -> float:
    """Make the search ready, and return the seconds spent compiling it.

    Loading a search that is compiled already counts against the timeout, so that returns 0.
    """
    if solver.is_compiled():
        solver.warm_up()
        return 0
    began = time.monotonic()
    if controls.on_compile:
        controls.on_compile()
    solver.warm_up()
    return time.monotonic() - began
