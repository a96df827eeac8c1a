"""Seeded models that mix all features, against answers that were found without the search."""

import pytest

from routeopt_tables.evaluation import evaluate
from routeopt_tables.solver.params import SearchParams
from tests.oracles import cheapest_timing, exhaustive_search, tiny_model
from tests.solver.solving import prepared, solved

# The search of a large model. It finds its times less thoroughly, so it
# is held to the optimum's cost only with a tiny model's effort on those.
AS_LARGE = SearchParams().changed(["tiny.stops=0", "work.exact_factor=1", "work.base=2000000"])
AS_LARGE_TIMED_FULLY = SearchParams().changed(
    ["tiny.stops=0", "timing.least_nodes=400", "timing.is_joint=1"]
)


@pytest.mark.parametrize("seed", range(120))
def test_a_tiny_model_gets_its_optimum(seed):
    tables = tiny_model(seed)
    optimum = exhaustive_search(*prepared(tables))
    # Only a third are timed fully, which is slow.
    for params in (None, AS_LARGE, *([AS_LARGE_TIMED_FULLY] if seed < 40 else [])):
        _, verdict = solved(tables, params=params)
        assert verdict.skipped_mandatory_count == optimum.skipped_mandatory
        assert verdict.total_cost >= optimum.cost * (1 - 1e-6)
        if params is not AS_LARGE:
            assert verdict.total_cost == pytest.approx(optimum.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_a_larger_mix_keeps_every_rule_and_is_timed_at_its_cheapest(seed):
    tables = tiny_model(seed, scale=6)
    result, verdict = solved(tables, work=3_000_000)
    model, legs = prepared(tables)
    sequences = {route.vehicle: route.visits for route in result.routes}
    cheapest = evaluate(model, legs, cheapest_timing(model, legs, sequences))
    assert verdict.total_cost == pytest.approx(cheapest.total_cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_areas_of_a_large_mix_join_into_a_valid_plan(seed):
    result, _ = solved(tiny_model(seed, scale=150), work=10_000_000, workers=3)
    standings = [(step.skipped_mandatory, step.cost) for step in result.progress]
    assert standings == sorted(standings, reverse=True)
