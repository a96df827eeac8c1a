"""What is laid out before a search."""

import numpy as np
import pytest

from routeopt_tables.model import Guidance
from routeopt_tables.solver import SearchOptions, warm_up
from routeopt_tables.solver.arrays import build_problem
from routeopt_tables.solver.budget import TimeBudget
from routeopt_tables.solver.kernels.runtime.bundle import Bundle
from routeopt_tables.solver.params import SearchParams
from routeopt_tables.solver.worker_pool import WorkerPool
from tests.solver.solving import line, prepared, town


def problem_of(tables):
    warm_up()
    model, legs = prepared(tables)
    return build_problem(model, legs, Guidance(), 2, SearchParams()), legs


@pytest.mark.parametrize("count", [1, 33, 1200])
def test_each_visit_lists_itself_and_then_its_nearest(count):
    tables = town(count, cost_per_hour=0.0)
    tables["shipments"] = tables["shipments"].drop("delivery_earliest", "delivery_latest")
    problem, legs = problem_of(tables)
    meters = legs.distance_m[0][np.ix_(legs.visit_origin, legs.visit_destination)]
    listed = np.take_along_axis(meters, problem.neighbours, axis=1)
    assert (problem.neighbours[:, 0] == np.arange(count)).all()
    assert np.allclose(listed, np.sort(meters)[:, : listed.shape[1]], rtol=1e-6)


def test_visits_at_one_place_do_not_all_list_the_same_few():
    problem, _ = problem_of(line([{"delivery": 1}] * 500, [{"cost_per_kilometer": 1.0}]))
    assert all(len(set(row)) == len(row) for row in problem.neighbours.tolist())
    assert np.bincount(problem.neighbours[:, 1:10].ravel()).max() < 50


def cache_lines(bundle):
    """Of 64 bytes, those that a bundle's own arrays and records touch."""
    lines = set()
    for name in bundle._numba_type_.fields.keys() - {"problem", "halt"}:
        value = getattr(bundle, name)
        if isinstance(value, Bundle):
            lines |= cache_lines(value)
        elif (array := value if isinstance(value, np.ndarray) else value.base).nbytes:
            first = array.ctypes.data
            lines |= {*range(first // 64, (first + array.nbytes - 1) // 64 + 1)}
    return lines


def test_no_worker_writes_to_a_cache_line_that_another_uses():
    problem, _ = problem_of(town(20))
    params = SearchParams()
    with WorkerPool(problem, params, 4, 0, TimeBudget(SearchOptions(), params.time)) as pool:
        each = [cache_lines(problem), *(cache_lines(worker.search) for worker in pool.workers)]
    assert len(set().union(*each)) == sum(map(len, each))


def test_the_least_pay_is_for_the_shortest_visits_on_the_cheapest_vehicle():
    pair = {"pickup": 1, "pickup_duration_s": 600, "delivery": 2, "delivery_duration_s": 1200}
    shipments = [pair, pair | {"penalty_cost": 4.0}, {"delivery": 3}]
    problem, _ = problem_of(line(shipments, [{"cost_per_hour": 20.0}, {"cost_per_hour": 50.0}]))
    assert problem.shipments["least_pay"] == pytest.approx([10, 4, 0])


@pytest.mark.parametrize(
    ("rule", "is_metric"),
    [
        ({"excluded_src_tag": "mall", "dst_tag": "mall", "delay_s": 300}, True),
        ({"src_tag": "mall", "excluded_dst_tag": "mall", "cost": 5.0}, True),
        ({"src_tag": "mall", "dst_tag": "mall", "cost": 5.0}, False),
        ({"src_tag": "mall", "dst_tag": "mall", "delay_s": 300}, False),
        ({"src_tag": "mall", "excluded_dst_tag": "mall", "cost_per_kilometer": 5.0}, False),
    ],
)
def test_a_transition_rule_that_a_detour_can_dodge_makes_shortcuts(rule, is_metric):
    shipments = [{"delivery": 1, "delivery_tags": ["mall"]}] * 2 + [{"delivery": 2}]
    problem, _ = problem_of(line(shipments, [{}], transition_attributes=[rule]))
    assert problem.features.is_metric == is_metric
