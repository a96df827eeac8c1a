"""Check any solver's response against its request."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...evaluation import Evaluation
from ...plan import Plan
from ...travel import MatrixTravel, TravelSource
from ..codec.reading import Source, naming, read_request, read_response
from ..codec.shapes import Document
from ..mapping.response import plan_to_response
from ..preparing import prepare_request
from .figures import has_figures, misreported
from .given_plan import GivenPlan, read_plan

# Services differ a little in the earth's radius and in how they round.
_LEG_TOLERANCE = 0.005


@dataclass(frozen=True)
class Verdict:
    """What a plan costs by the request's own rules, and all that is wrong with its response."""

    total_cost: float
    broken_rules: list[str]
    misreported_figures: list[str]

    @property
    def holds(self) -> bool:
        return not self.broken_rules and not self.misreported_figures


def check_response(
    request: Source, response: Source, *, travel: TravelSource | None = None
) -> Verdict:
    """Evaluate a response, ours or any other solver's.

    Both may be a message, a dictionary, a path or text. Legs are compared with the request's own
    travel, or else with `travel`; with neither, the response's legs are trusted.
    """
    asked, answered = read_request(request), read_response(response)
    with naming(request):
        plan = read_plan(prepare_request(asked, travel)[1], answered)
    return verdict_on(plan, plan.evaluate(), answered)


def verdict_on(plan: GivenPlan, evaluation: Evaluation, response: Document) -> Verdict:
    broken = [*plan.faults, *map(str, evaluation.violations), *_wrong_legs(plan)]
    is_unreadable = plan.faults or any(v.rule == "route_form" for v in evaluation.violations)
    if is_unreadable or not (has_figures(response) or not response.get("routes")):
        return Verdict(evaluation.total_cost, broken, [])
    right = plan_to_response(Plan.from_tables(evaluation.tables))
    if not _has_exact_legs(plan):  # A detour depends on a leg that the response does not show.
        for route in right["routes"]:
            for visit in route.get("visits", ()):
                visit.pop("detour", None)
    ignored = set(plan.prepared.model["shipments"]["ignore"].arg_true())
    return Verdict(evaluation.total_cost, broken, list(misreported(response, right, ignored)))


def _has_exact_legs(plan: GivenPlan) -> bool:
    return isinstance(plan.prepared.travel, MatrixTravel)


def _wrong_legs(plan: GivenPlan) -> Iterator[str]:
    if plan.legs is None or not plan.driven:
        return
    is_exact = _has_exact_legs(plan)
    vehicles = plan.prepared.model["vehicles"]
    indices = dict(zip(vehicles["vehicle_id"], vehicles["vehicle_index"], strict=True))
    measured = plan.evaluate(trust_legs=False).tables["transitions"]
    legs = measured.select("vehicle_id", "sequence", "travel_duration_s", "travel_distance_m")
    for vehicle, position, duration_s, distance_m in legs.iter_rows():
        driven = plan.driven.get(indices[vehicle])
        if driven is None or position >= len(driven.duration_s):
            continue
        said_s, said_m = driven.duration_s[position], driven.distance_m[position]
        multiple = vehicles["travel_duration_multiple"][indices[vehicle]] or 1
        slack_s = 0 if is_exact else 1 + multiple + _LEG_TOLERANCE * duration_s
        slack_m = 1e-6 * distance_m if is_exact else 1 + _LEG_TOLERANCE * distance_m
        if abs(said_s - duration_s) > slack_s or abs(said_m - distance_m) > slack_m:
            yield (
                f"vehicle {vehicle!r}: leg {position} takes {duration_s} s and "
                f"{distance_m:.0f} m, not {said_s} s and {said_m:.0f} m"
            )
