"""Seeded models that mix all features, against answers that were found without the search."""

import pytest

from routeopt_tables.evaluation import evaluate
from tests.oracles import cheapest_timing, exhaustive_search, planted_model, tiny_model
from tests.solver.solving import prepared, solved


@pytest.mark.parametrize("seed", range(120))
def test_a_tiny_model_gets_its_optimum(seed):
    tables = tiny_model(seed)
    optimum = exhaustive_search(*prepared(tables))
    _, verdict = solved(tables)
    assert verdict.skipped_mandatory_count == optimum.skipped_mandatory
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


@pytest.mark.parametrize(("seed", "size"), list(enumerate([10, 20, 40, 60, 100, 200] * 2)))
def test_a_planted_plan_is_matched_or_beaten(seed, size):
    tables, routes = planted_model(seed, size)
    _, verdict = solved(tables)
    assert verdict.skipped_mandatory_count == 0
    assert verdict.total_cost <= evaluate(*prepared(tables), routes).total_cost * (1 + 1e-9)
