import pytest

from benchmarks.routes import instances, results
from benchmarks.routes.run import Run, measure


@pytest.mark.parametrize(
    ("family", "name", "published"),
    [
        ("cvrp", "X-n101-k25", 27_591),
        ("pcvrptw", "R2_10_2", 209_001),
        ("hfvrp", "X148-HVRP", 8_028_527_330),
        ("mdvrptw", "PR11A", 6_655_548),
        ("sdvrptw", "PR04", 4_427_251),
    ],
)
def test_our_evaluator_reproduces_a_published_cost(shared, monkeypatch, family, name, published):
    monkeypatch.setenv("ROUTEOPT_SHARED", str(shared))
    assert instances.load(family, name).best_known_cost() == pytest.approx(published, abs=0.01)


def test_a_faulty_run_counts_but_has_no_gap(tmp_path):
    for seed, record in enumerate([{"cost": 102.0}, {"cost": 50.0, "fault": "overloaded"}]):
        run = Run("cvrp", "x", "tune", "vroom", 1.0, seed, 1)
        results.store(tmp_path, run, record | {"best_known_cost": 100.0})
    summary = results.summarise(results.gather(tmp_path))
    assert summary.select("runs", "valid", "gap").rows() == [(2, 1, pytest.approx(2))]


def test_the_error_of_a_mean_gap_comes_from_its_seeds_alone(tmp_path):
    for name, costs in {"x": (101.0, 103.0), "y": (111.0, 113.0)}.items():
        for seed, cost in enumerate(costs):
            run = Run("cvrp", name, "tune", "routeopt", 1.0, seed, 1)
            results.store(tmp_path, run, {"cost": cost, "best_known_cost": 100.0})
    summary = results.summarise(results.gather(tmp_path))
    assert summary.select("gap", "gap_error").row(0) == pytest.approx((7, (2 / 4) ** 0.5))


def test_the_harness_runs_our_solver_and_verifies_its_plan(shared, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_SHARED", str(shared))
    record = measure(Run("cvrp", "X-n101-k25", "tune", "routeopt-fast", 60.0, 0, 1))
    assert record["fault"] is None
    assert 1 <= record["cost"] / record["best_known_cost"] < 1.02
