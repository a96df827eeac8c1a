"""A quick share of `benchmarks.planted`: the default search, with one worker, on each kind."""

from functools import cache

import pytest

from routeopt_tables.solver import SearchOptions, solve
from tests.oracles.planted import KINDS, loosened, planted

# The generator's seed, the kind and the size.
MODELS = [
    *((seed, kind, size) for kind in KINDS for seed, size in enumerate([20, 45])),
    *((seed, "mixed", 30) for seed in range(2, 5)),
    (5, "mixed", 100),
]


def cost_of_full_plan(model, seed=0):
    core, legs, guidance = model.prepared
    result = solve(core, legs, SearchOptions(workers=1, seed=seed), guidance)
    verdict = model.evaluate(result.routes)
    assert verdict.violations == []
    assert verdict.skipped_mandatory_count == 0, model.rules
    assert result.cost == pytest.approx(verdict.total_cost, rel=1e-6)
    return verdict.total_cost


@cache
def model_and_cost(seed, kind, size):
    model = planted(seed, kind, size)
    return model, cost_of_full_plan(model)


@pytest.mark.parametrize(("seed", "kind", "size"), MODELS)
def test_every_order_is_served_at_no_more_than_the_planted_cost(seed, kind, size):
    model, cost = model_and_cost(seed, kind, size)
    assert cost <= model.cost * (1 + 1e-8), model.rules


@pytest.mark.parametrize("kind", ["coupled_rules", "school_run"])
def test_two_seeds_differ_by_at_most_three_percent(kind):
    model, cost = model_and_cost(1, kind, 45)
    costs = cost, cost_of_full_plan(model, seed=1)
    assert max(costs) <= 1.03 * min(costs)


@pytest.mark.parametrize(
    ("kind", "loosening"),
    [
        ("coupled_rules", "wider_windows"),
        ("fixed_rests", "free_breaks"),
        ("precedence_chain", "one_more_vehicle"),
    ],
)
def test_a_looser_model_costs_at_most_two_percent_more(kind, loosening):
    model, cost = model_and_cost(0, kind, 20)
    assert cost_of_full_plan(loosened(model, loosening)) <= 1.02 * cost
