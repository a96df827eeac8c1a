"""The times of a route are its cheapest; among equals it serves early and does not idle."""

import pytest

from tests.oracles.rows import OPENS
from tests.solver.solving import HOUR, line, minutes, solved

PAID = {"cost_per_hour": 60.0}
AT_ONCE = {"start_earliest": 0, "start_latest": 0}


def only_route(*arguments, **more):
    (route,) = solved(line(*arguments, **more))[0].routes
    return route


def rests(route):
    return [((start - OPENS) / 60, length / 60) for start, length in route.breaks]


def test_an_unpaid_vehicle_serves_early_but_does_not_wait_at_the_door():
    assert minutes(only_route([{"delivery": 10, "delivery_earliest": 5 * HOUR}], [{}])) == [
        290,
        300,
        310,
    ]


def test_a_paid_driver_leaves_as_late_as_the_first_window_allows():
    first = {"delivery": 10, "delivery_latest": 2 * HOUR}
    second = {"delivery": 20, "delivery_earliest": 5 * HOUR}
    assert minutes(only_route([first, second], [PAID])) == [110, 120, 300, 320]


def test_a_soft_window_is_missed_only_where_waiting_costs_more():
    def served_at(rate):
        early = {"delivery_soft_earliest": HOUR, "delivery_cost_per_hour_early": rate}
        return minutes(only_route([{"delivery": 10} | early], [PAID | AT_ONCE]))[1]

    assert (served_at(59.0), served_at(61.0)) == (10, 60)


def test_a_ride_limit_moves_the_wait_before_the_pickup():
    ride = {"pickup": 10, "delivery": 20, "delivery_earliest": 5 * HOUR, "max_ride_s": 1800}
    assert minutes(only_route([ride], [PAID | AT_ONCE])) == [0, 270, 300, 320]


def test_two_breaks_interrupt_one_leg():
    breaks = [
        {"vehicle_id": "v0", "earliest": at, "latest": at, "duration_s": HOUR}
        for at in (HOUR, 4 * HOUR)
    ]
    route = only_route([{"delivery": 300}], [PAID | AT_ONCE | {"end": 300}], break_requests=breaks)
    assert (minutes(route), rests(route)) == ([0, 420, 420], [(60, 60), (240, 60)])


def test_a_break_that_need_not_fall_in_the_route_lies_after_it():
    lunch = {"break_earliest": 0, "break_latest": 4 * HOUR, "break_duration_s": 1800}
    route = only_route([{"delivery": 10}], [lunch, lunch])
    assert (minutes(route), rests(route)) == ([0, 10, 20], [(20, 30)])


def test_a_break_stretches_over_a_long_wait():
    rule = {"vehicle_id": "v0", "min_break_s": 600, "max_interval_s": 100 * 60}
    lunch = {"break_earliest": 0, "break_latest": 9 * HOUR, "break_duration_s": 300}
    late = {"delivery": 150, "delivery_earliest": 8 * HOUR}
    route = only_route([late], [PAID | AT_ONCE | lunch | {"end": 150}], break_frequencies=[rule])
    ((start, length),) = rests(route)
    assert minutes(route) == [0, 480, 480]
    assert start <= 100 and start + length >= 380 and length <= 330


def test_precedence_delays_the_other_route():
    first = {"delivery": 10, "delivery_earliest": HOUR, "allowed_vehicles": ["v0"]}
    second = {"delivery": 20, "allowed_vehicles": ["v1"]}
    rule = {
        "first_shipment_id": "s0",
        "first_is_delivery": True,
        "second_shipment_id": "s1",
        "second_is_delivery": True,
        "offset_s": HOUR,
    }
    result, _ = solved(line([first, second], [PAID, PAID], precedence_rules=[rule]))
    assert [minutes(route) for route in result.routes] == [[50, 60, 70], [100, 120, 140]]


@pytest.mark.parametrize("stops", [2, 16])
def test_a_long_haul_lengthens_as_many_breaks_as_its_frequency_needs(stops):
    breaks = [
        {"vehicle_id": "v0", "earliest": h * HOUR, "latest": (h + 3) * HOUR, "duration_s": 900}
        for h in range(1, 20, 2)
    ]
    rule = {"vehicle_id": "v0", "min_break_s": 1200, "max_interval_s": 9000}
    shipments = [
        {"delivery": 320 * (1 + i) // stops, "delivery_duration_s": 600} for i in range(stops)
    ]
    tables = line(shipments, [PAID], break_requests=breaks, break_frequencies=[rule])
    _, verdict = solved(tables, work=10_000_000)
    assert verdict.skipped_mandatory_count == 0
    assert verdict.total_cost <= 640 + 10 * stops + 6 * 20
