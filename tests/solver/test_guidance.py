"""Searches that start from an earlier plan."""

import random
from dataclasses import replace

import pytest

from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from routeopt_tables.solver import PinnedRouteError
from tests.oracles import tiny_model
from tests.oracles.rows import OPENS
from tests.solver.solving import HOUR, line, solved, town

PER_KM = {"cost_per_kilometer": 1.0}


def route(vehicle, visits, times):
    start, *visit_starts, end = (OPENS + 60 * minute for minute in times)
    return TimedRoute(vehicle, start, end, visits, visit_starts)


def test_a_good_first_solution_is_kept_by_a_search_with_no_work():
    tables = town(80)
    good, _ = solved(tables, work=30_000_000)
    assert solved(tables, work=1)[0].cost > good.cost
    again, _ = solved(tables, Guidance(first_solution=good.routes), work=1)
    assert again.cost <= good.cost * (1 + 1e-9)


def test_a_first_solution_that_breaks_rules_is_mended():
    tables = town(40)
    overloaded = route(0, range(40), [0] * 42)
    _, verdict = solved(tables, Guidance(first_solution=[overloaded]), work=1_000_000)
    assert verdict.skipped_mandatory_count == 0


def test_a_locked_pickup_keeps_its_delivery_on_the_vehicle():
    tables = line([{"pickup": 5, "delivery": 30}, {"delivery": 10}], [PER_KM, {}])
    freedom = [Freedom.NONE, Freedom.NONE, Freedom.ALL, Freedom.ALL]
    pin = PinnedRoute(route(0, [0, 1], [60, 65, 90, 120]), freedom)
    result, verdict = solved(tables, Guidance(pinned=[pin]))
    assert result.routes[0].visit_starts[0] == OPENS + 65 * 60
    assert verdict.total_cost == pytest.approx(60)


def test_a_vehicle_that_has_left_stays_in_the_plan():
    tables = line([{"delivery": 5}, {"delivery": 6}], [PER_KM | {"fixed_cost": 99.0}, PER_KM])
    pin = PinnedRoute(route(0, [0], [60, 65, 70]), [Freedom.NONE, Freedom.ALL, Freedom.ALL])
    result, _ = solved(tables, Guidance(pinned=[pin]))
    assert [(route.vehicle, route.start) for route in result.routes] == [(0, OPENS + HOUR)]


@pytest.mark.parametrize("times", [[0, 4, 10], [0, 70, 80], [-9, 5, 10]])
def test_pinned_times_that_cannot_hold_are_refused(times):
    tables = line([{"delivery": 5, "delivery_latest": HOUR}], [PER_KM])
    with pytest.raises(PinnedRouteError) as raised:
        solved(tables, Guidance(pinned=[PinnedRoute(route(0, [0], times), [Freedom.NONE] * 3)]))
    assert raised.value.vehicles == (0,)


@pytest.mark.parametrize("seed", range(30))
def test_any_part_of_a_valid_plan_can_be_pinned(seed):
    rng, tables = random.Random(seed), tiny_model(seed, scale=1 + seed % 6)
    earlier, verdict = solved(tables, work=200_000, seed=1)
    pins = [
        PinnedRoute(route, sorted(rng.choices(list(Freedom), k=len(route.visits) + 2)))
        for route in earlier.routes
    ]
    guidance = Guidance(pinned=pins)
    _, again = solved(tables, replace(guidance, first_solution=earlier.routes), work=2_000_000)
    assert again.skipped_mandatory_count <= verdict.skipped_mandatory_count
    if again.skipped_mandatory_count == verdict.skipped_mandatory_count:
        assert again.total_cost <= verdict.total_cost * (1 + 1e-9)
