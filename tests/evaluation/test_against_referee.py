"""The referee was written apart from the evaluator, so the two should agree only by being right."""

import random
from dataclasses import replace

import pytest

from routeopt_tables.api.codec.messages import to_json
from routeopt_tables.api.codec.shapes import REQUEST, RESPONSE
from routeopt_tables.api.mapping.exporting import export_partition
from routeopt_tables.evaluation import evaluate
from routeopt_tables.plan import Plan
from tests import refereeing
from tests.evaluation.street import with_legs
from tests.oracles import exhaustive_search, tiny_model
from tests.oracles.tiny import FEATURES


def disturbed(rng, route):
    """Two visits swapped, or one moment moved."""
    visits, times = list(route.visits), [route.start, *route.visit_starts, route.end]
    breaks, shift = list(route.breaks), rng.choice([-900, -60, -1, 1, 60, 900])
    if len(visits) > 1 and rng.random() < 0.3:
        at = rng.randrange(len(visits) - 1)
        visits[at : at + 2] = visits[at + 1], visits[at]
    elif breaks and rng.random() < 0.4:
        breaks[0] = breaks[0][0] + shift, breaks[0][1]
    else:
        at = rng.randrange(len(times))
        times[at:] = [time + shift for time in times[at:]]
    start, *starts, end = times
    return replace(route, start=start, end=end, visits=visits, visit_starts=starts, breaks=breaks)


@pytest.mark.parametrize("seed", range(20))
def test_both_judge_good_and_broken_plans_alike(seed):
    has_referee = (refereeing.shared_folder() / "tools/referee.py").is_file()
    judge = "the referee" if has_referee else "check_response"
    rng = random.Random(seed)
    in_api = [name for name in FEATURES if name not in ("distinct_goods", "closed_legs")]
    tables = tiny_model(seed, rng.sample(in_api, 18))
    model, legs = with_legs(tables)
    best = exhaustive_search(model, legs).routes
    for routes in [best, *([disturbed(rng, route) for route in best] for _ in range(3))]:
        verdict = evaluate(model, legs, routes)
        exported = export_partition(tables, None, Plan.from_tables(verdict.tables), None)
        pair = to_json(exported.request, REQUEST), to_json(exported.response, RESPONSE)
        if verdict.violations:
            with pytest.raises(AssertionError, match=f"{judge} objects"):
                refereeing.judge(*pair)
        else:
            refereeing.judge(*pair)
