"""When the search stops, and what makes it repeat itself."""

import _thread
import signal
import threading
from itertools import count

import pytest

from routeopt_tables.solver.params import SearchParams
from tests.api.town import town as town_request
from tests.solver.solving import simulated_time, solved, town

ENDLESS = 10**15


@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_seed_gives_the_same_plan_and_another_seed_another(workers):
    def routes(seed):
        return solved(town(450), work=10_000_000, workers=workers, seed=seed)[0].routes

    assert routes(1) == routes(1) != routes(2)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_followed_the_clock_replays_from_its_progress(workers):
    timed, _ = solved(
        town(450), timeout_s=0.3, use_all_time=True, workers=workers, **simulated_time()
    )
    work = [step.work for step in timed.progress]
    assert timed.solve_s == pytest.approx(0.25, abs=0.05)
    assert solved(town(450), work=work, workers=workers)[0].routes == timed.routes


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_was_stopped_within_a_round_replays_too(workers):
    stop, steps, readings = threading.Event(), [], []

    def clock():
        # The first few readings after a round begin the next; later ones watch it run.
        readings.append(len(steps))
        if readings.count(3) > 5:
            stop.set()
        return 0.0

    options = {"work": 2 * 10**9, "workers": workers}
    stopped, _ = solved(town(450), stop=stop, on_progress=steps.append, clock=clock, **options)
    assert 0 < stopped.work < options["work"] / 2
    work = [step.work for step in stopped.progress]
    assert solved(town(450), work=work, workers=workers)[0].routes == stopped.routes


def test_more_work_gives_a_cheaper_plan():
    assert solved(town(150), work=50_000_000)[0].cost < solved(town(150), work=500_000)[0].cost


def test_a_timeout_ends_a_search_that_cannot_serve_everything():
    _, verdict = solved(town(200, max_load_kg=9), work=ENDLESS, timeout_s=0.3, **simulated_time())
    assert 0 < verdict.skipped_mandatory_count < 200


def test_a_stop_event_returns_the_best_plan_so_far():
    stop = threading.Event()
    _, verdict = solved(town(100), work=ENDLESS, stop=stop, on_progress=lambda _: stop.set())
    assert verdict.skipped_mandatory_count == 0


def test_a_search_that_is_stopped_before_its_first_plan_warns_of_what_it_skips(solve):
    stop = threading.Event()
    assert "validationErrors" not in solve(town_request(), stop=stop)
    stop.set()
    stopped = solve(town_request(), stop=stop)
    assert stopped["skippedShipments"]
    assert 91008 in [error["code"] for error in stopped["validationErrors"]]


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="no signals")
def test_ctrl_c_returns_the_best_plan_so_far(request):
    # A shell starts a background job with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    steps, readings = [], []

    def clock():
        readings.append(len(steps))
        if readings.count(1) == 8:  # by then, the first round is under way
            _thread.interrupt_main()
        return 0.0

    _, verdict = solved(town(100), work=ENDLESS, workers=2, on_progress=steps.append, clock=clock)
    assert verdict.skipped_mandatory_count == 0


def test_a_timeout_that_has_passed_still_gives_a_whole_first_plan():
    result, verdict = solved(town(400), timeout_s=0, clock=count(step=1e-6).__next__)
    assert (result.was_cut_short, result.work, verdict.skipped_mandatory_count) == (False, 0, 0)


def test_time_is_kept_back_to_explain_what_is_skipped():
    params = SearchParams().changed(["time.per_skip_s=3600"])
    options = {"timeout_s": 3600, "work": 1_000_000, "params": params}
    assert solved(town(40), **options)[0].work > 0
    assert solved(town(40, max_load_kg=9), **options)[0].work == 0
