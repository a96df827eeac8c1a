"""The phases that follow the first cooling, reached with little work."""

from contextlib import contextmanager

import polars as pl
import pytest

from routeopt_tables.solver import phases
from routeopt_tables.solver.phases import melting
from tests.oracles import tiny_model
from tests.solver.solving import solved, town


@pytest.fixture(autouse=True)
def gains(monkeypatch):
    """For each round of melting, how many workers gained, what they gained, and what was kept."""
    for module, name, value in (
        (phases, "_SETTLING_WORK", 1),
        (phases, "_SETTLING_MOVES", 0),
        (melting, "_LEAST_MOVES", 1),
        (melting, "_LEAST_WORK", 300_000),
        (melting, "_PART_VISITS", 40),
    ):
        monkeypatch.setattr(module, name, value)
    gather, found = melting._gather_gains, []

    def record(rounds, plan, parts):
        own = [plan.score.total - worker.best().score.total for worker in rounds.workers]
        joined = gather(rounds, plan, parts)
        found.append(([gain for gain in own if gain > 1e-6], plan.score.total - joined.score.total))
        return joined

    monkeypatch.setattr(melting, "_gather_gains", record)
    return found


def test_the_gains_of_workers_on_separate_parts_add_up(gains):
    solved(town(450), work=20_000_000, workers=2)
    assert all(kept >= max(own, default=0) - 1e-6 for own, kept in gains)
    assert any(len(own) == 2 and kept == pytest.approx(sum(own)) for own, kept in gains)


@pytest.mark.parametrize("seed", range(12))
def test_parts_of_a_large_mix_join_into_a_valid_plan(gains, seed):
    result, _ = solved(tiny_model(seed, scale=60), work=20_000_000, workers=3)
    standings = [(step.skipped_mandatory, round(step.cost, 6)) for step in result.progress]
    assert gains
    assert standings == sorted(standings, reverse=True)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_melted_by_the_clock_replays(gains, workers):
    timed, _ = solved(town(200), timeout_s=2, use_all_time=True, workers=workers)
    work = [step.work for step in timed.progress]
    assert gains
    assert solved(town(200), work=work, workers=workers)[0].routes == timed.routes


@pytest.mark.parametrize("penalty", [None, 100.0])
def test_a_melt_that_squeezes_a_route_out_leaves_a_valid_plan(gains, monkeypatch, penalty):
    squeeze, fleets = melting.one_vehicle_fewer, []

    @contextmanager
    def record(workers, plan):
        with squeeze(workers, plan):
            yield
        fleets.extend(plan.active - worker.control.active for worker in workers)

    monkeypatch.setattr(melting, "_SHRINK_CHANCE", 1)
    monkeypatch.setattr(melting, "one_vehicle_fewer", record)
    tables = town(120, max_load_kg=500)
    tables["shipments"] = tables["shipments"].with_columns(penalty_cost=pl.lit(penalty, pl.Float64))
    _, verdict = solved(tables, work=20_000_000, workers=2)
    assert 1 in fleets
    assert verdict.tables["skipped_shipments"].is_empty()
