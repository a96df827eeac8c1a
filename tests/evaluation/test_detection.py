"""`infeasible_shipments` never lists a shipment that some plan can serve."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from routeopt_tables.evaluation import Evaluator, infeasible_shipments
from routeopt_tables.evaluation.shortest_paths import shortest_lengths
from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute, build_model
from routeopt_tables.travel import GeodesicTravel
from routeopt_tables.travel.arcs import EARTH_RADIUS_M
from routeopt_tables.travel.geodesic import MOST_HELD_PLACES
from tests.evaluation.street import at, street, with_legs
from tests.oracles import tiny_model
from tests.oracles.timetable import Timer
from tests.replanning.constraints import TIMING_RULES, orders

LIMITS = [
    *("pairs", "alternatives", "exits", "windows", "vehicle_windows", "ride_limits", "loads"),
    *("duration_limits", "distance_limits", "speeds", "profiles", "closed_legs", "open_ends"),
]


def listed(*arguments):
    return infeasible_shipments(*arguments)["shipment_id"].to_list()


def can_be_served(model, legs, shipment_ids):
    """Whether any legal route of any vehicle carries one of them."""
    timer = Timer(model, legs)
    evaluate = Evaluator(model, legs)
    for visits in orders(timer.terms.shipments):
        if not any(timer.terms.visits[visit].shipment.id in shipment_ids for visit in visits):
            continue
        for vehicle in timer.terms.vehicles:
            violations = evaluate([timer.earliest(vehicle.index, visits)]).violations
            own = {violation.rule for violation in violations if violation.vehicle_id == vehicle.id}
            if own <= TIMING_RULES and timer.cheapest({vehicle.index: visits}):
                return True
    return False


def test_what_is_listed_is_in_no_legal_route():
    count = 0
    for seed in range(30):
        model, legs = with_legs(tiny_model(seed, LIMITS if seed % 2 else None))
        if shipment_ids := listed(model, legs):
            count += len(shipment_ids)
            assert not can_be_served(model, legs, shipment_ids), seed
    assert count >= 5


def north(metres):
    return 47 + np.degrees(metres / EARTH_RADIUS_M)


def on_a_meridian(shipments, filler_count=0):
    filler = [
        {"delivery_lat": north(-9 - n), "delivery_duration_s": 9} for n in range(filler_count)
    ]
    rows = [
        {"shipment_id": str(number), "delivery_lng": 9.0} | row
        for number, row in enumerate(shipments + filler)
    ]
    van = {"vehicle_id": "van", "start_lat": 47.0, "start_lng": 9.0}
    tables = {"shipments": pl.DataFrame(rows), "vehicles": pl.DataFrame([van])}
    model = build_model(tables)
    return model, GeodesicTravel(10).measure(model)


@pytest.mark.parametrize("filler_count", [0, MOST_HELD_PLACES])
def test_rounded_straight_lines_can_be_quicker_by_another_stop(filler_count):
    shipments = [
        {"delivery_lat": north(1004), "delivery_duration_s": 0},
        {"delivery_lat": north(2008), "delivery_latest": at(200)},
        {"delivery_lat": north(2008), "delivery_latest": at(190)},
    ]
    assert listed(*on_a_meridian(shipments, filler_count)) == ["2"]


def test_a_visit_with_its_own_exit_can_bring_another_within_reach():
    far = {"delivery_lat": north(9000), "delivery_latest": at(200)}
    ferry = {"delivery_lat": north(1000)}
    assert listed(*on_a_meridian([far, ferry])) == ["0"]
    ferry |= {"delivery_departure_lat": north(8500), "delivery_departure_lng": 9.0}
    assert listed(*on_a_meridian([far, ferry])) == []


def test_a_duration_multiple_is_rounded_leg_by_leg():
    van = {"travel_duration_multiple": 1.005, "max_travel_duration_s": 180, "end_place_id": None}
    assert listed(*street(van=van)) == []


def test_a_vehicle_that_left_before_the_freeze_keeps_its_head_start():
    model, legs = street(van={"used_if_route_is_empty": True}, b={"delivery_latest": at(130)})
    left = PinnedRoute(TimedRoute(0, 0, 0), [Freedom.NONE, Freedom.ALL])
    assert listed(model, legs, Guidance(not_before=100)) == ["b"]
    assert listed(model, legs, Guidance(pinned=[left], not_before=100)) == []


def test_in_traffic_only_the_fastest_legs_can_rule_a_shipment_out():
    model, legs = street(b={"delivery_latest": at(100)})
    assert listed(model, legs) == ["b"]
    assert listed(model, legs, None, replace(legs, duration_s=legs.duration_s // 2)) == []


def test_shortest_lengths_agree_with_floyd_and_warshall():
    arcs = np.random.default_rng(0).integers(1, 1000, (150, 150)).astype(float)
    found = shortest_lengths(arcs[0], lambda nodes: arcs[nodes])
    for node in range(len(arcs)):
        arcs = np.minimum(arcs, arcs[:, [node]] + arcs[node])
    assert found.tolist() == arcs[0].tolist()
