"""Models in which greedy insertion among legal plans loses orders, with answers known on paper."""

import json
from itertools import pairwise

import pytest

from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from tests.oracles.rows import OPENS
from tests.solver.solving import HOUR, line, solved, town

PER_KM = {"cost_per_kilometer": 1.0}
# The most that each request of the public data may cost, with every order served.
RIGHT_COSTS = {
    "rests-drop-an-order": 3608,
    "rests-refused": 3608,
    "rests-week": 8500,
    "precedence-chain": 623.55,
    "leave-full": None,
    "leave-full-mixed": 3790,
    "mixed-rules": 1.02 * 5512,
    "school-run": 1.02 * 637,
    "many-couriers": 1.005,
    "many-couriers-optional": 1.005,
    "goods-on-board": 68,
    "relaxed-fleet": 40,
    "frozen-needs-a-type": 60,
}


@pytest.mark.parametrize("name", RIGHT_COSTS)
def test_a_hard_request_gets_its_right_answer(shared, solve, name):
    response = solve(json.loads((shared / "faults" / "requests" / f"{name}.json").read_text()))
    assert "skippedShipments" not in response
    assert response["metrics"]["totalCost"] <= (RIGHT_COSTS[name] or float("inf")) + 1e-6


@pytest.mark.parametrize(
    ("visit", "intervals"),
    [
        ("delivery", {"min_start_load_kg": 20, "max_end_load_kg": 0}),
        ("pickup", {"max_start_load_kg": 0, "min_end_load_kg": 20}),
    ],
)
def test_lorries_that_must_run_full_are_filled(visit, intervals):
    shipments = [{visit: 1 + place, "load_kg": 1} for place in range(40)]
    _, verdict = solved(line(shipments, [PER_KM | intervals | {"max_load_kg": 20}] * 3))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(40 + 80))


def test_what_cannot_fill_a_second_lorry_is_skipped_and_the_first_still_runs():
    shipments = [{"delivery": 1 + place, "load_kg": 1} for place in range(25)]
    lorry = PER_KM | {"max_load_kg": 20, "min_start_load_kg": 20, "max_end_load_kg": 0}
    _, verdict = solved(line(shipments, [lorry] * 2))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (5, pytest.approx(40))


def test_a_chain_that_alternates_between_two_vans_is_served_whole():
    # Each van has time for one side of the depot only.
    places = [50 + (-1) ** number * (30 + number // 2) for number in range(30)]
    shipments = [{"delivery": place, "delivery_duration_s": 300} for place in places]
    rules = [
        {
            "first_shipment_id": f"s{first}",
            "first_is_delivery": True,
            "second_shipment_id": f"s{second}",
            "second_is_delivery": True,
            "offset_s": 300,
        }
        for first, second in pairwise(range(30))
    ]
    van = PER_KM | {"start": 50, "end": 50, "end_latest": 4 * HOUR}
    _, verdict = solved(line(shipments, [van] * 2, precedence_rules=rules))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(4 * 44))


def test_each_job_gets_the_nearest_of_hundreds_of_couriers():
    couriers = [PER_KM | {"start": place, "end": place} for place in range(0, 900, 3)]
    jobs = [{"delivery": place + 1} for place in range(0, 900, 60)]
    _, verdict = solved(line(jobs, couriers))
    assert verdict.total_cost == pytest.approx(2 * len(jobs))


def test_free_rests_are_taken_as_late_as_their_frequency_allows():
    # 22 hours of driving: a break of 45 minutes after each 4.5 hours, so four in all.
    breaks = [{"vehicle_id": "v0", "earliest": 0, "latest": 40 * HOUR, "duration_s": 2700}] * 8
    rule = {"vehicle_id": "v0", "min_break_s": 2700, "max_interval_s": 16200}
    tables = line(
        [{"delivery": 44 * number} for number in range(1, 16)],
        [{"cost_per_hour": 1.0}],
        break_requests=breaks,
        break_frequencies=[rule],
        global_rules={"global_end_time": 48 * HOUR},
    )
    _, verdict = solved(tables)
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(22 + 3))


def test_goods_on_board_are_delivered_in_the_one_order_that_new_windows_leave():
    places = [30, 5, 25, 10, 20, 15, 28, 3]
    minutes = [30, 55, 75, 90, 100, 105, 118, 143]
    shipments = [
        {"pickup": 0, "delivery": place, "delivery_earliest": 60 * at, "delivery_latest": 60 * at}
        for place, at in zip(places, minutes, strict=True)
    ]
    by_place = sorted(range(8), key=places.__getitem__)
    visits = [*range(0, 16, 2), *(2 * index + 1 for index in by_place)]
    starts = [OPENS] * 8 + [OPENS + 60 * places[index] for index in by_place]
    freedom = [Freedom.NONE] * 9 + [Freedom.ALL] * 9
    pin = PinnedRoute(TimedRoute(0, OPENS, OPENS + HOUR, visits, starts), freedom)
    result, _ = solved(line(shipments, [PER_KM]), Guidance(pinned=[pin]))
    assert list(result.routes[0].visits[8:]) == list(range(1, 16, 2))


@pytest.mark.parametrize("size", [2, 20])
def test_shipments_that_can_be_reached_only_through_each_other_are_served(size):
    # The one way in is to the first place, and the one way out is from the last.
    def closed(origin, destination):
        return (origin == 0 and destination != 1) or (destination == 0 and origin != size)

    _, verdict = solved(line([{"delivery": 1 + place} for place in range(size)], [PER_KM], closed))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(2 * size))


@pytest.mark.parametrize(
    "vehicle", [{"max_load_kg": 0}, {"max_distance_m": 1}, {"max_load_kg": 0, "max_end_load_kg": 0}]
)
@pytest.mark.parametrize("use_all_time", [False, True])
def test_a_model_in_which_nothing_can_be_served_takes_no_search(vehicle, use_all_time):
    result, verdict = solved(town(200, **vehicle), timeout_s=600, use_all_time=use_all_time)
    assert (result.work, verdict.skipped_mandatory_count) == (0, 200)
