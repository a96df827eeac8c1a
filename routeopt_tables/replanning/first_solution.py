"""The promise that a result is never worse than a feasible first solution."""

from collections.abc import Sequence

from ..evaluation import Evaluation, Evaluator
from ..model import Guidance, Model, TimedRoute
from ..travel import Legs
from .guidance import injected_routes


def no_worse_than_given(
    model: Model, legs: Legs, guidance: Guidance, found: Sequence[TimedRoute]
) -> Sequence[TimedRoute]:
    """The first solution if it is feasible and better than `found`, or else `found`.

    The search keeps a given plan's sequences but chooses new times, which may cost a little more.
    """
    if not any(route.end for route in guidance.first_solution):
        return found
    always_used = set(model["vehicles"]["used_if_route_is_empty"].arg_true())
    idle = [
        route
        for route in injected_routes(model, "first_solution")
        if not route.visits and route.vehicle in always_used
    ]
    given = sorted([*guidance.first_solution, *idle], key=lambda route: route.vehicle)
    judge = Evaluator(model, legs, guidance)
    start = judge(given)
    return given if not start.violations and _rank(start) < _rank(judge(found)) else found


def _rank(evaluation: Evaluation) -> tuple[int, float]:
    return evaluation.skipped_mandatory_count, evaluation.total_cost
