import pytest

from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from routeopt_tables.travel import RouteLegs
from tests.evaluation.street import (
    DELIVERY_A,
    DELIVERY_B,
    PICKUP_A,
    ROUTE,
    at,
    broken,
    judge,
    route,
)

LIMITS = [
    ("van", "max_route_duration_s", 540, "route_duration_limit"),
    ("van", "max_travel_duration_s", 360, "travel_duration_limit"),
    ("van", "max_distance_m", 6000, "distance_limit"),
    ("van", "max_load_kg", 11, "load_limit"),
    ("van", "max_start_load_kg", 7, "load_limit"),
    ("a", "max_ride_s", 240, "ride_limit"),
    ("a", "max_detour_s", 120, "ride_limit"),
    ("a", "max_detour_ratio", 1, "ride_limit"),
]
TYPED = {"a": {"shipment_type": "x"}, "b": {"shipment_type": "y"}}
B_FIRST = route(visits=[DELIVERY_B, PICKUP_A, DELIVERY_A], visit_starts=[720, 840, 1020], end=1260)
ONLY_A = TimedRoute(0, 600, 1080, [PICKUP_A, DELIVERY_A], [660, 840])
B_BY_TRUCK = TimedRoute(1, 600, 900, [DELIVERY_B], [720])
LUNCH = {"break_earliest": at(0), "break_latest": at(1300), "break_duration_s": 100}


@pytest.mark.parametrize(("owner", "column", "just_enough", "rule"), LIMITS)
def test_a_limit_holds_up_to_its_value(owner, column, just_enough, rule):
    assert broken(**{owner: {column: just_enough}}) == []
    assert broken(**{owner: {column: just_enough - 1}}) == [rule]


def test_a_visit_starts_in_one_of_its_windows():
    def windows(opens):
        spans = [(0, 700), (opens, 900)]
        visit = {"shipment_id": "b", "kind": "delivery"}
        return [{**visit, "earliest": at(a), "latest": at(b)} for a, b in spans]

    assert broken(visit_windows=windows(780)) == []
    [violation] = judge(visit_windows=windows(781)).violations
    assert str(violation) == (
        "vehicle 'van': the delivery of 'b' at 1970-01-01T00:13:00Z is outside its time windows"
    )
    assert broken(global_rules=[{"global_end_time": at(1139)}]) == ["time_window"]


def test_travel_and_extra_visit_time_must_fit():
    assert broken(van={"travel_duration_multiple": 1.002}) == []
    assert broken(van={"travel_duration_multiple": 1.003}) == ["travel_time"]
    extra = [{"vehicle_id": "van", "visit_type": "stairs", "duration_s": 1}]
    stairs = {"delivery_visit_types": ["stairs"]}
    assert broken(b=stairs, extra_visit_durations=extra) == ["travel_time"]
    assert broken(closed=[(1, 2)], van={"travel_duration_multiple": 0.001}) == ["unreachable"]


@pytest.mark.parametrize(
    ("taken", "rules"),
    [
        ([(500, 100)], []),
        ([(960, 100)], []),
        ([(1000, 100)], []),
        ([(1240, 500)], []),
        ([], ["break"]),
        ([(501, 100)], ["break"]),
        ([(959, 100)], ["break"]),
        ([(960, 99)], ["break"]),
        ([(960, 101)], ["travel_time"]),
        ([(1141, 100)], ["break"]),
        ([(1301, 100)], ["break"]),
    ],
)
def test_a_break_may_touch_a_visit_or_lie_outside_the_route(taken, rules):
    assert broken(route(end=1240, breaks=taken), van=LUNCH) == rules


def test_a_break_may_not_overlap_a_delay():
    gate = [{"excluded_src_tag": "none", "dst_tag": "gate", "delay_s": 60}]
    changes = {"van": LUNCH | {"end_tags": ["gate"]}, "transition_attributes": gate}
    assert broken(route(end=1300, breaks=[(1140, 100)]), **changes) == []
    assert broken(route(end=1300, breaks=[(1141, 100)]), **changes) == ["break"]


@pytest.mark.parametrize(
    ("taken", "min_break_s", "max_interval_s", "rules"),
    [
        ((960, 100), 100, 360, []),
        ((960, 100), 100, 359, ["break_frequency"]),
        ((960, 100), 101, 360, ["break_frequency"]),
        ((1240, 100), 100, 639, ["break_frequency"]),
    ],
)
def test_only_long_breaks_on_the_way_count_as_rest(taken, min_break_s, max_interval_s, rules):
    rule = {"vehicle_id": "van", "min_break_s": min_break_s, "max_interval_s": max_interval_s}
    assert broken(route(end=1240, breaks=[taken]), van=LUNCH, break_frequencies=[rule]) == rules


def test_a_pair_is_picked_up_once_and_then_delivered():
    assert broken(route(visits=[PICKUP_A], visit_starts=[660])) == ["pairing"]
    backwards = route(visits=[DELIVERY_A, PICKUP_A], visit_starts=[780, 960])
    assert broken(backwards) == ["pairing"]
    assert broken([ROUTE, B_BY_TRUCK], truck={}) == ["repeated_visit"]


@pytest.mark.parametrize(
    ("policy", "nested_rules", "crossed_rules"),
    [
        ("LAST_IN_FIRST_OUT", [], ["unloading_policy"]),
        ("FIRST_IN_FIRST_OUT", ["unloading_policy"], []),
    ],
)
def test_unloading_order(policy, nested_rules, crossed_rules):
    changes = {"b": {"pickup_place_id": "1"}, "van": {"unloading_policy": policy}}
    times = {"visit_starts": [700, 800, 1000, 1200], "end": 1500}
    assert broken(route(visits=[0, 2, 3, 1], **times), **changes) == nested_rules
    assert broken(route(visits=[0, 2, 1, 3], **times), **changes) == crossed_rules


@pytest.mark.parametrize(
    ("mode", "in_turns"),
    [
        ("NOT_PERFORMED_BY_SAME_VEHICLE", ["type_incompatibility"]),
        ("NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY", []),
    ],
)
def test_incompatible_types(mode, in_turns):
    changes = TYPED | {"type_incompatibilities": [{"types": ["x", "y"], "mode": mode}]}
    assert broken(**changes) == ["type_incompatibility"]
    assert broken(B_FIRST, **changes) == in_turns


@pytest.mark.parametrize(
    ("mode", "holds"),
    [
        ("PERFORMED_BY_SAME_VEHICLE", [True, True, False]),
        ("IN_SAME_VEHICLE_AT_PICKUP_TIME", [True, False, False]),
        ("IN_SAME_VEHICLE_AT_DELIVERY_TIME", [False, False, False]),
    ],
)
def test_required_types(mode, holds):
    rule = {"dependent_types": ["x"], "required_types": ["y", "z"], "mode": mode}
    plans = [ROUTE], B_FIRST, [ONLY_A]
    assert [not broken(plan, **TYPED, type_requirements=[rule]) for plan in plans] == holds


def test_precedence_spans_routes_and_lapses_with_a_skip():
    def rule(offset_s):
        first = {"first_shipment_id": "a", "first_is_delivery": True}
        return [
            first | {"second_shipment_id": "b", "second_is_delivery": True, "offset_s": offset_s}
        ]

    assert broken([ONLY_A, B_BY_TRUCK], truck={}, precedence_rules=rule(-120)) == []
    assert broken([ONLY_A, B_BY_TRUCK], truck={}, precedence_rules=rule(-119)) == ["precedence"]
    assert broken([ONLY_A], precedence_rules=rule(0)) == []


def test_who_may_and_must_drive():
    assert broken(a={"allowed_vehicles": ["truck"]}, truck={}) == ["allowed_vehicles"]
    assert broken(van={"ignore": True}, b={"ignore": True}) == ["ignored", "ignored"]
    one = [{"max_active_vehicles": 1}]
    assert broken([ONLY_A, B_BY_TRUCK], truck={}, global_rules=one) == ["max_active_vehicles"]
    must = {"used_if_route_is_empty": True, "end_place_id": "3"}
    assert broken(truck=must) == ["used_if_route_is_empty"]
    assert broken(truck=must | {"max_distance_m": 2999}) == []


@pytest.mark.parametrize(
    "routes",
    [route(vehicle=1), route(visits=[0, 1, 9]), route(visit_starts=[]), [TimedRoute(0, 0, 0)]],
)
def test_a_malformed_route_is_reported_and_not_read(routes):
    assert broken(routes) == ["route_form"]


def pinned(earlier, *freedom):
    return Guidance(pinned=[PinnedRoute(earlier, [Freedom(level) for level in freedom])])


def test_a_pinned_route_keeps_what_is_not_relaxed():
    rule = "injected_constraint"
    later = route(visit_starts=[660, 780, 901], end=1141)
    assert broken(later, pinned(ROUTE, 0, 0, 0, 1, 1)) == []
    assert broken(later, pinned(ROUTE, 0, 0, 0, 0, 0)) == [rule] * 2
    assert broken(B_FIRST, pinned(ROUTE, 1, 2, 2, 2, 2)) == []
    assert broken(B_FIRST, pinned(ROUTE, 1, 1, 2, 2, 2)) == [rule]
    assert broken([ONLY_A], pinned(ROUTE, 0, 0, 2, 2, 2)) == []
    assert broken([ONLY_A, B_BY_TRUCK], pinned(ROUTE, 0, 0, 2, 2, 2), truck={}) == [rule]
    assert broken([ONLY_A, B_BY_TRUCK], pinned(ROUTE, 0, 0, 3, 3, 3), truck={}) == []
    grown = route(visits=[0, 1, 2], visit_starts=[660, 840, 960])
    assert broken(grown, pinned(ONLY_A, 0, 0, 0, 2)) == []
    assert broken(grown, pinned(ONLY_A, 0, 0, 0, 1)) == [rule]
    assert broken(guidance=Guidance(skipped=frozenset({1}))) == [rule]


def test_only_what_is_pinned_lies_in_the_past():
    pins = pinned(ROUTE, 0, 0, 3, 3, 3).pinned
    assert broken(guidance=Guidance(pinned=pins, not_before=780)) == []
    assert broken(guidance=Guidance(pinned=pins, not_before=781)) == ["not_before"]
    assert broken(guidance=Guidance(not_before=601)) == ["not_before"]


def test_a_leg_that_traffic_slows_is_marked_not_refused():
    slow = [60, 90, 60, 180], [1000] * 4
    assert broken(driven={0: RouteLegs(*slow)}) == ["travel_time"]
    evaluation = judge(driven={0: RouteLegs(*slow, in_traffic=True)})
    assert evaluation.violations == []
    assert evaluation.tables["routes"]["has_traffic_infeasibilities"].to_list() == [True]
    assert evaluation.tables["transitions"]["wait_duration_s"].to_list() == [0, -30, 0, 0]
