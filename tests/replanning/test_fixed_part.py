"""Proofs that an injected constraint cannot be kept, on the street that can be checked on paper."""

from dataclasses import replace

import pytest

from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from routeopt_tables.replanning import InfeasibleConstraintError, refuse_if_infeasible
from routeopt_tables.solver import SearchOptions
from tests.evaluation.street import DELIVERY_A, DELIVERY_B, PICKUP_A, ROUTE, at, street

NONE, TIME, SEQUENCE, ALL = Freedom
WHOLE = [NONE] * 5
# The van has picked up `a` at 660 s and delivered `b` at 780 s.
UNDER_WAY = [NONE, NONE, NONE, ALL, ALL]
LOADED = [NONE, NONE, ALL, ALL, ALL]
TYPED = {"a": {"shipment_type": "x"}, "b": {"shipment_type": "y"}}
B_AFTER_A = {"first_shipment_id": "a", "second_shipment_id": "b", "second_is_delivery": True}


def conflicts(freedom, route=ROUTE, more_pins=(), now=None, **changes):
    guidance = Guidance(pinned=[PinnedRoute(route, freedom), *more_pins], not_before=now)
    try:
        refuse_if_infeasible(*street(**changes), SearchOptions(), guidance)
    except InfeasibleConstraintError as error:
        return error.conflicts
    return ()


def facts(*arguments, **changes):
    return [(c.rule, c.visit, c.amount) for c in conflicts(*arguments, **changes)]


def van_break(earliest, latest, duration_s):
    window = {"earliest": at(earliest), "latest": at(latest)}
    return [{"vehicle_id": "van", "duration_s": duration_s} | window]


def requirement(mode):
    return [{"dependent_types": ["x"], "required_types": ["y"], "mode": mode}]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"b": {"delivery_latest": at(480)}}, ("time_window", DELIVERY_B, 300)),
        ({"b": {"delivery_earliest": at(800)}}, ("time_window", DELIVERY_B, 20)),
        ({"van": {"start_earliest": at(610)}}, ("time_window", None, 10)),
        ({"a": {"pickup_duration_s": 75}}, ("travel_time", DELIVERY_B, 15)),
        ({"closed": [(1, 2)]}, ("unreachable", DELIVERY_B, None)),
        ({"van": {"max_load_kg": 5}}, ("load_limit", PICKUP_A, 2)),
        ({"van": {"max_start_load_kg": 2}}, ("load_limit", None, 1)),
        ({"van": {"max_distance_m": 1500}}, ("distance_limit", DELIVERY_B, 500)),
        ({"van": {"max_travel_duration_s": 50}}, ("travel_duration_limit", PICKUP_A, 70)),
        ({"van": {"max_route_duration_s": 200}}, ("route_duration_limit", DELIVERY_B, 40)),
        ({"break_requests": van_break(580, 700, 30)}, ("break", None, 10)),
        (
            {"break_frequencies": [{"vehicle_id": "van", "min_break_s": 9, "max_interval_s": 200}]},
            ("break_frequency", DELIVERY_B, 40),
        ),
        ({"precedence_rules": [B_AFTER_A | {"offset_s": 150}]}, ("precedence", DELIVERY_B, 30)),
        (
            TYPED
            | {
                "type_incompatibilities": [
                    {"types": ["x", "y"], "mode": "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"}
                ]
            },
            ("type_incompatibility", PICKUP_A, None),
        ),
    ],
)
def test_the_past_alone_proves_which_rule_is_broken_where_and_by_how_much(changes, expected):
    [conflict] = conflicts(UNDER_WAY, **changes)
    assert (conflict.rule, conflict.visit, conflict.amount) == expected
    assert conflict.message.startswith("Vehicle 'van' cannot keep the fixed part")


def test_a_message_names_the_vehicle_the_visit_the_window_and_the_amount():
    [conflict] = conflicts(UNDER_WAY, b={"delivery_earliest": at(60), "delivery_latest": at(480)})
    assert conflict.message == (
        "Vehicle 'van' cannot keep the fixed part of its route: the delivery of 'b' is at "
        "1970-01-01T00:13:00Z, 5 minutes (300 s) after its time window of 1970-01-01T00:01:00Z to "
        "1970-01-01T00:08:00Z."
    )


def test_a_fixed_order_with_free_times_is_held_to_its_earliest_times():
    late = {"b": {"delivery_latest": at(170)}}
    assert facts([TIME] * 5, **late) == [("time_window", DELIVERY_B, 10)]
    assert facts([TIME] * 5, now=50, **late) == [("time_window", DELIVERY_B, 60)]
    assert facts([TIME] * 5, b={"delivery_latest": at(180)}) == []


def test_a_fixed_ride_may_not_be_too_long():
    assert facts([TIME] * 5, a={"max_ride_s": 200}) == [("ride_limit", DELIVERY_A, 40)]


def test_a_fixed_order_must_keep_the_unloading_policy():
    route = TimedRoute(0, 0, 0, [0, 2, 3, 1], [0] * 4)
    changes = {"b": {"pickup_place_id": "1"}, "van": {"unloading_policy": "FIRST_IN_FIRST_OUT"}}
    assert facts([TIME] * 4 + [ALL] * 2, route, **changes) == [("unloading_policy", 3, None)]
    assert facts([TIME] * 3 + [ALL] * 3, route, **changes) == []


@pytest.mark.parametrize(("level", "expected"), [(TIME, 1), (SEQUENCE, 0), (ALL, 0)])
def test_only_vehicles_with_fixed_visits_count_against_the_fleets_limit(level, expected):
    van = TimedRoute(0, 0, 0, [PICKUP_A, DELIVERY_A], [0, 0])
    truck = PinnedRoute(TimedRoute(1, 0, 0, [DELIVERY_B], [0]), [level] * 3)
    found = facts([TIME] * 4, van, [truck], truck={}, global_rules=[{"max_active_vehicles": 1}])
    assert found == [("max_active_vehicles", DELIVERY_B, 1)] * expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"a": {"delivery_latest": at(800)}}, ("time_window", DELIVERY_A, 40)),
        ({"a": {"max_ride_s": 170}}, ("ride_limit", DELIVERY_A, 10)),
        ({"van": {"max_distance_m": 5000}}, ("distance_limit", None, 1000)),
        ({"van": {"end_latest": at(1000)}}, ("time_window", None, 80)),
        ({"closed": [(1, 3), (2, 3)]}, ("unreachable", DELIVERY_A, None)),
        (
            TYPED
            | {
                "b": {"shipment_type": "y", "pickup_place_id": "1"},
                "type_requirements": requirement("IN_SAME_VEHICLE_AT_PICKUP_TIME"),
            },
            ("type_requirement", PICKUP_A, None),
        ),
    ],
)
def test_goods_on_board_that_cannot_be_delivered_are_proven_so(changes, expected):
    route = replace(ROUTE, visits=[PICKUP_A, DELIVERY_A], visit_starts=[660, 840])
    [conflict] = conflicts(LOADED[:-1], route, **changes)
    assert (conflict.rule, conflict.visit, conflict.amount) == expected
    assert "has no legal way to time and complete its route" in conflict.message


@pytest.mark.parametrize(
    "changes",
    [
        {"closed": [(1, 3)]},
        TYPED | {"type_requirements": requirement("PERFORMED_BY_SAME_VEHICLE")},
        TYPED | {"type_requirements": requirement("IN_SAME_VEHICLE_AT_PICKUP_TIME")},
        {"a": {"pickup_load_kg": 5}, "van": {"max_end_load_kg": 2}},
    ],
    ids=["a way round", "a later type", "a type on board from the start", "a lower end load"],
)
def test_what_a_later_visit_can_mend_is_refused_only_on_a_closed_route(changes):
    route = replace(ROUTE, visits=[PICKUP_A, DELIVERY_A], visit_starts=[660, 840])
    assert facts(LOADED[:-1], route, **changes) == []
    assert len(facts(WHOLE[:-1], route, **changes)) == 1


def test_only_a_freeze_keeps_a_break_out_of_the_past():
    route = replace(ROUTE, start=500, breaks=[(840, 60)], visit_starts=[660, 780, 960], end=1200)
    changes = {"break_requests": van_break(500, 840, 60), "a": {"delivery_latest": at(900)}}
    assert facts(UNDER_WAY, route, **changes) == []
    assert [fact[2] for fact in facts(UNDER_WAY, route, now=800, **changes)] == [60]
