"""The kinds of model that greedy insertion gets wrong, each tiny and at a size past tiny."""

import json
from itertools import pairwise

import pytest

from tests.solver.solving import HOUR, line, solved, town

SIZES = pytest.mark.parametrize("size", [3, 20])
PER_KM = {"cost_per_kilometer": 1.0}


def test_each_shared_case_gets_its_optimum(shared, solve):
    for name, expected in json.loads((shared / "cases" / "EXPECTED.json").read_text()).items():
        response = solve(shared / "cases" / f"{name}.json")
        skipped = [shipment.get("index", 0) for shipment in response.get("skippedShipments", [])]
        assert skipped == expected["skipped"], name
        assert response["metrics"].get("totalCost", 0) == pytest.approx(expected["totalCost"]), name


@SIZES
def test_shipments_that_pay_only_together_are_served(size):
    cluster = [{"delivery": 50, "penalty_cost": 160 / size}] * size
    remote = {"delivery": 300, "penalty_cost": 20.0}
    _, verdict = solved(line([*cluster, remote], [PER_KM | {"fixed_cost": 50.0}]))
    assert verdict.total_cost == pytest.approx(50 + 100 + 20)


@SIZES
def test_shipments_that_do_not_pay_even_together_are_left(size):
    result, verdict = solved(line([{"delivery": 50, "penalty_cost": 90 / size}] * size, [PER_KM]))
    assert (result.routes, verdict.total_cost) == ([], pytest.approx(90))


@SIZES
def test_a_vehicle_that_pays_only_when_full_is_opened(size):
    vans = [PER_KM | {"max_load_kg": 1}] * size
    truck = PER_KM | {"max_load_kg": size, "fixed_cost": 20.0 * size - 30}
    _, verdict = solved(line([{"delivery": 10, "load_kg": 1}] * size, [*vans, truck]))
    assert verdict.total_cost == pytest.approx(20 * size - 10)


@SIZES
def test_the_only_open_tour_is_found(size):
    order = [0, *range(2, size + 1, 2), *range(1, size + 1, 2), 0]
    open_legs = set(pairwise(order))
    tables = line(
        [{"delivery": place} for place in range(1, size + 1)],
        [PER_KM],
        closed=lambda a, b: (a, b) not in open_legs,
    )
    result, _ = solved(tables)
    assert [[visit + 1 for visit in route.visits] for route in result.routes] == [order[1:-1]]


@SIZES
def test_an_unprofitable_escort_comes_along(size):
    pianos = [{"pickup": 5, "delivery": 10, "shipment_type": "piano"}] * size
    trolley = {"pickup": 30, "delivery": 0, "shipment_type": "trolley", "penalty_cost": 1.0}
    rule = {
        "dependent_types": ["piano"],
        "required_types": ["trolley"],
        "mode": "IN_SAME_VEHICLE_AT_DELIVERY_TIME",
    }
    _, verdict = solved(line([*pianos, trolley], [PER_KM] * 2, type_requirements=[rule]))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(60))


@SIZES
def test_a_huge_penalty_does_not_drown_a_tiny_rate(size):
    shipments = [{"delivery": 1 + 7 * i % size, "penalty_cost": 1e15} for i in range(size)]
    too_heavy = {"delivery": 1, "penalty_cost": 1e15, "load_kg": 2}
    vehicles = [{"cost_per_kilometer": rate, "max_load_kg": 1} for rate in (0.002, 0.001)]
    _, verdict = solved(line([*shipments, too_heavy], vehicles))
    assert verdict.costs["model.vehicles.cost_per_kilometer"] == pytest.approx(0.002 * size)


@SIZES
def test_a_mandatory_shipment_ranks_before_any_penalty(size):
    rich = [{"delivery": 1, "load_kg": 1, "penalty_cost": 1e18}] * size
    mandatory = {"delivery": 9, "load_kg": size}
    result, _ = solved(line([*rich, mandatory], [PER_KM | {"max_load_kg": size}]))
    assert [route.visits for route in result.routes] == [(size,)]


@SIZES
def test_with_no_costs_all_is_still_served(size):
    _, verdict = solved(line([{"delivery": place} for place in range(size)], [{}]))
    assert verdict.skipped_mandatory_count == 0


@SIZES
def test_impossible_shipments_and_vehicles_spoil_nothing_else(size):
    backwards = {"pickup": 3, "pickup_earliest": 9 * HOUR, "delivery": 4, "delivery_latest": HOUR}
    stuck = {"end": 500, "end_latest": HOUR, "used_if_route_is_empty": True}
    shipments = [{"delivery": 1 + place} for place in range(size)]
    _, verdict = solved(line([backwards, *shipments], [PER_KM | stuck, PER_KM]))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (1, pytest.approx(2 * size))


@pytest.mark.parametrize("size", [4, 20])
def test_a_small_van_reloads_at_the_depot(size):
    parcels = [{"pickup": 0, "delivery": 1 + place, "load_kg": 1} for place in range(size)]
    _, verdict = solved(line(parcels, [PER_KM | {"max_load_kg": 2}]))
    assert verdict.total_cost == pytest.approx(sum(2 * far for far in range(2, size + 1, 2)))


@pytest.mark.parametrize("size", [4, 24])
def test_the_global_duration_cost_shares_the_work_out(size):
    jobs = [{"delivery": 10, "delivery_duration_s": 1800}] * size
    rules = {"global_duration_cost_per_hour": 60.0}
    result, _ = solved(line(jobs, [{"cost_per_kilometer": 0.1}] * 4, global_rules=rules))
    assert [len(route.visits) for route in result.routes] == [size // 4] * 4


@SIZES
def test_what_is_picked_up_may_be_delivered(size):
    bikes = [{"pickup": 20, "load_kg": 3}, {"delivery": 10, "load_kg": 3}] * size
    van = PER_KM | {"end": 30, "max_load_kg": 3 * size, "max_start_load_kg": 0}
    _, verdict = solved(line(bikes, [van]))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, pytest.approx(50))


def test_thousands_of_transition_rules_steer_the_search():
    size = 50
    rules = [
        {"src_tag": f"t{a}", "dst_tag": f"t{b}", "cost": 0.0 if b == (a + 7) % size else 100.0}
        for a in range(size)
        for b in range(size)
    ]
    shipments = [{"delivery": 1, "delivery_tags": [f"t{number}"]} for number in range(size)]
    _, verdict = solved(line(shipments, [PER_KM], transition_attributes=rules))
    assert verdict.total_cost == pytest.approx(2)


@pytest.mark.parametrize("unit", [2.0**-30, 2.0**40])
def test_the_unit_of_cost_does_not_matter(unit):
    usual, _ = solved(town(60), work=20_000_000)
    scaled, _ = solved(town(60, unit=unit), work=20_000_000)
    assert scaled.cost / unit == pytest.approx(usual.cost, rel=0.02)


def test_a_large_first_plan_serves_everything_though_it_tries_only_near_routes():
    _, verdict = solved(town(1600), work=1)
    assert verdict.skipped_mandatory_count == 0


def test_with_nothing_to_carry_only_a_vehicle_that_must_drive_does():
    lunch = {"break_earliest": 0, "break_latest": 0, "break_duration_s": 600, "start_latest": 0}
    vehicles = [{"end": 7, "cost_per_hour": 60.0, "used_if_route_is_empty": True} | lunch, PER_KM]
    result, verdict = solved(line([], vehicles))
    assert ([route.vehicle for route in result.routes], verdict.total_cost) == ([0], 17)


def test_with_no_vehicle_every_penalty_is_paid():
    _, verdict = solved(line([{"delivery": 1, "penalty_cost": 4.0}, {"delivery": 2}], []))
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (1, 4)
