"""The phases that follow the first cooling, reached with little work."""

from contextlib import contextmanager

import polars as pl
import pytest

from routeopt_tables.solver.params import SearchParams
from routeopt_tables.solver.phases import reannealing
from tests.oracles import tiny_model
from tests.solver.solving import simulated_time, solved, town

EARLY = SearchParams().changed(
    [
        "cooling.work_per_visit=1",
        "cooling.moves_per_visit=0",
        "reannealing.least_moves=1",
        "reannealing.least_work=300000",
        "reannealing.visits=40",
    ]
)


@pytest.fixture
def gains(monkeypatch):
    """For each round of re-annealing, what each worker gained, and what was kept."""
    join, found = reannealing.join_gains, []

    def record(rounds, before, subproblems):
        own = [before.score.total - worker.best().score.total for worker in rounds.workers]
        joined = join(rounds, before, subproblems)
        found.append(
            ([gain for gain in own if gain > 1e-6], before.score.total - joined.score.total)
        )
        return joined

    monkeypatch.setattr(reannealing, "join_gains", record)
    return found


def test_the_gains_of_workers_on_separate_subproblems_add_up(gains):
    solved(town(450), work=20_000_000, workers=2, params=EARLY)
    assert all(kept >= max(own, default=0) - 1e-6 for own, kept in gains)
    assert any(len(own) == 2 and kept == pytest.approx(sum(own)) for own, kept in gains)


@pytest.mark.parametrize("seed", range(12))
def test_subproblems_of_a_large_mix_join_into_a_valid_plan(gains, seed):
    result, _ = solved(tiny_model(seed, scale=60), work=20_000_000, workers=3, params=EARLY)
    standings = [(step.skipped_mandatory, round(step.cost, 6)) for step in result.progress]
    assert gains
    assert standings == sorted(standings, reverse=True)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_reannealed_by_the_clock_replays(gains, workers):
    options = {"workers": workers, "params": EARLY}
    timed, _ = solved(town(200), timeout_s=0.4, use_all_time=True, **simulated_time(), **options)
    work = [step.work for step in timed.progress]
    assert gains
    assert solved(town(200), work=work, **options)[0].routes == timed.routes


@pytest.mark.parametrize("penalty", [None, 100.0])
def test_a_subproblem_that_drops_a_route_leaves_a_valid_plan(monkeypatch, penalty):
    count, reached = reannealing.counting_absences, []

    @contextmanager
    def record(workers, target_routes):
        with count(workers, target_routes):
            yield
        reached.extend(worker.search.totals.routes == target_routes for worker in workers)

    monkeypatch.setattr(reannealing, "counting_absences", record)
    tables = town(120, max_load_kg=500)
    tables["shipments"] = tables["shipments"].with_columns(penalty_cost=pl.lit(penalty, pl.Float64))
    always = EARLY.changed(["reannealing.drop_route_chance=1"])
    _, verdict = solved(tables, work=20_000_000, workers=2, params=always)
    assert any(reached)
    assert verdict.tables["skipped_shipments"].is_empty()
