import pytest

from routeopt_tables.evaluation import evaluate
from tests.evaluation.street import at, street, with_legs
from tests.oracles import cheapest_timing, exhaustive_search, tiny_model


def test_the_search_weighs_a_penalty_against_the_drive():
    van = {"cost_per_kilometer": 1}
    assert exhaustive_search(*street(van=van, a={"penalty_cost": 3}))[:2] == (0, 6)
    assert exhaustive_search(*street(van=van, a={"penalty_cost": 1}))[:2] == (0, 5)
    assert exhaustive_search(*street(van=van | {"max_load_kg": 5}))[:2] == (1, 6)


def test_the_timing_leaves_just_in_time_and_rests_beforehand():
    van = {"cost_per_hour": 60, "break_earliest": at(0), "break_duration_s": 600}
    model, legs = street(van=van, b={"delivery_earliest": at(900), "delivery_latest": at(900)})
    routes = cheapest_timing(model, legs, {0: [0, 2, 1]})
    assert (routes[0].start, routes[0].end) == (720, 1260)
    assert evaluate(model, legs, routes).violations == []
    assert cheapest_timing(*street(a={"max_ride_s": 239}), {0: [0, 2, 1]}) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_of_a_tiny_model_is_a_valid_plan(seed):
    model, legs = with_legs(tiny_model(seed))
    optimum = exhaustive_search(model, legs)
    verdict = evaluate(model, legs, optimum.routes)
    assert verdict.violations == []
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == optimum[:2]
