"""When the search stops, and what makes it repeat itself."""

import _thread
import threading

import pytest

from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.optimize import answer
from routeopt_tables.solver import search
from routeopt_tables.stages import RunControls
from tests.api.town import town as town_request
from tests.solver.solving import solved, town

ENDLESS = 10**15


@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_seed_gives_the_same_plan_and_another_seed_another(workers):
    def routes(seed):
        return solved(town(450), work=10_000_000, workers=workers, seed=seed)[0].routes

    assert routes(1) == routes(1) != routes(2)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_followed_the_clock_replays_from_its_progress(workers):
    timed, _ = solved(town(450), timeout_s=1, use_all_time=True, workers=workers)
    work = [step.work for step in timed.progress]
    assert solved(town(450), work=work, workers=workers)[0].routes == timed.routes


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_was_stopped_within_a_round_replays_too(workers):
    stop, steps = threading.Event(), []

    def stop_soon(progress):
        steps.append(progress)
        if len(steps) == 3:
            threading.Timer(0.01, stop.set).start()

    options = {"work": 2 * 10**9, "workers": workers}
    stopped, _ = solved(town(450), stop=stop, on_progress=stop_soon, **options)
    assert stopped.work < options["work"] / 2
    work = [step.work for step in stopped.progress]
    assert solved(town(450), work=work, workers=workers)[0].routes == stopped.routes


def test_more_work_gives_a_cheaper_plan():
    assert solved(town(150), work=50_000_000)[0].cost < solved(town(150), work=500_000)[0].cost


def test_a_timeout_ends_a_search_that_cannot_serve_everything():
    _, verdict = solved(town(200, max_load_kg=9), work=ENDLESS, timeout_s=0.5)
    assert 0 < verdict.skipped_mandatory_count < 200


def test_a_stop_event_returns_the_best_plan_so_far():
    stop = threading.Event()
    _, verdict = solved(town(100), work=ENDLESS, stop=stop, on_progress=lambda _: stop.set())
    assert verdict.skipped_mandatory_count == 0


def test_a_search_that_is_stopped_before_its_first_plan_warns_of_what_it_skips():
    stop = threading.Event()
    request = read_request(town_request())
    assert not answer(request, controls=RunControls(stop=stop)).findings
    stop.set()
    stopped = answer(request, controls=RunControls(stop=stop))
    assert stopped.response["skipped_shipments"]
    assert [finding.code for finding in stopped.findings] == [91008]
    assert [error["code"] for error in stopped.response["validation_errors"]] == [91008]


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="no signals")
def test_ctrl_c_returns_the_best_plan_so_far():
    press = threading.Timer(0.2, _thread.interrupt_main)

    def press_soon(progress):
        if progress.work == 0:
            press.start()

    _, verdict = solved(town(100), work=ENDLESS, workers=2, on_progress=press_soon)
    assert verdict.skipped_mandatory_count == 0


def test_a_timeout_that_has_passed_still_gives_a_whole_first_plan():
    result, verdict = solved(town(4000), timeout_s=0)
    assert (result.was_cut_short, result.work, verdict.skipped_mandatory_count) == (False, 0, 0)


def test_time_is_kept_back_to_explain_what_is_skipped(monkeypatch):
    monkeypatch.setattr(search, "_SECONDS_PER_SKIP", 3600)
    options = {"timeout_s": 3600, "work": 1_000_000}
    assert solved(town(40), **options)[0].work > 0
    assert solved(town(40, max_load_kg=9), **options)[0].work == 0
