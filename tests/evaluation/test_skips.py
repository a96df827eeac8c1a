import pytest

from routeopt_tables.evaluation import infeasible_shipments
from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from tests.evaluation.street import DELIVERY_B, at, judge, street

WITHIN = "CANNOT_BE_PERFORMED_WITHIN_VEHICLE"
ONLY_B = TimedRoute(0, 0, 300, [DELIVERY_B], [120])
IMPOSSIBLE = [
    ({"a": {"ignore": True}}, "SHIPMENT_IGNORED"),
    ({"a": {"load_kg": 9}, "van": {"max_load_kg": 8}}, "DEMAND_EXCEEDS_VEHICLE_CAPACITY"),
    ({"van": {"max_distance_m": 5999}}, f"{WITHIN}_DISTANCE_LIMIT"),
    ({"van": {"max_route_duration_s": 479}}, f"{WITHIN}_DURATION_LIMIT"),
    (
        {
            "van": {"max_route_duration_s": 1000},
            "a": {"pickup_latest": at(60), "delivery_earliest": at(900)},
        },
        f"{WITHIN}_DURATION_LIMIT",
    ),
    ({"van": {"max_travel_duration_s": 359}}, f"{WITHIN}_TRAVEL_DURATION_LIMIT"),
    ({"van": {"start_earliest": at(0), "end_latest": at(479)}}, f"{WITHIN}_TIME_WINDOWS"),
    ({"a": {"delivery_latest": at(239)}}, f"{WITHIN}_TIME_WINDOWS"),
    ({"a": {"allowed_vehicles": ["truck"]}, "truck": {"ignore": True}}, "VEHICLE_IGNORED"),
    ({"a": {"max_ride_s": 179}}, "RIDE_LIMIT_TOO_SHORT"),
    ({"closed": [(0, 3), (1, 3), (2, 3)]}, "UNREACHABLE"),
]


def skip_of_a(**changes):
    return judge([ONLY_B], **changes).tables["skipped_shipments"].row(0, named=True)


@pytest.mark.parametrize(("changes", "code"), IMPOSSIBLE)
def test_an_impossible_shipment_is_explained_and_foreseen(changes, code):
    assert skip_of_a(**changes)["reason_code"] == code
    foreseen = infeasible_shipments(*street(**changes))
    assert foreseen.select("shipment_id", "reason_code").rows() == [("a", code)]


@pytest.mark.parametrize(
    ("penalty", "code", "api_codes"),
    [
        (None, "NO_ROOM_LEFT", []),
        (5, "NOT_WORTH_PENALTY", []),
        (7, "NO_ROOM_LEFT", []),
        (0, "ZERO_PENALTY_COST", ["ZERO_PENALTY_COST"]),
    ],
)
def test_a_possible_shipment_gets_a_plain_reason(penalty, code, api_codes):
    limits = {"max_distance_m": 6000, "max_route_duration_s": 480, "max_load_kg": 7}
    changes = {"a": {"penalty_cost": penalty, "max_ride_s": 180}}
    changes["van"] = limits | {"cost_per_kilometer": 1.0}
    skip = skip_of_a(**changes)
    assert (skip["reason_code"], [r["code"] for r in skip["reasons"]]) == (code, api_codes)
    assert infeasible_shipments(*street(**changes)).is_empty()


def test_while_a_vehicle_stands_idle_there_is_no_lack_of_room():
    assert skip_of_a(a={"penalty_cost": 7}, truck={})["reason_code"] == "NOT_WORTH_PENALTY"


def test_every_code_that_applies_is_listed_with_a_vehicle():
    truck = {"max_load_kg": 3, "max_distance_m": 10}
    skip = skip_of_a(a={"allowed_vehicles": ["truck"]}, truck=truck)
    assert [tuple(reason.values()) for reason in skip["reasons"]] == [
        ("VEHICLE_NOT_ALLOWED", "van", 0, None),
        ("DEMAND_EXCEEDS_VEHICLE_CAPACITY", "truck", 1, "kg"),
        (f"{WITHIN}_DISTANCE_LIMIT", "truck", 1, None),
    ]
    assert skip["reason"] == "Its load of kg is more than the vehicles can hold."
    assert skip_of_a(truck=truck)["incompatible_vehicle_ratio"] == 0.5


def test_one_workable_alternative_is_enough():
    nearer = [{"shipment_id": "a", "kind": "delivery", "place_id": "2"}]
    assert skip_of_a(van={"max_distance_m": 4000}, visit_requests=nearer)["reasons"] == []


def test_a_closed_leg_with_a_way_round_is_not_called_infeasible():
    assert infeasible_shipments(*street(closed=[(1, 3), (3, 0)])).is_empty()


def test_an_injected_plan_gives_its_own_codes():
    locked = Guidance(pinned=[PinnedRoute(ONLY_B, [Freedom.TIME] * 3)], skipped=frozenset({0}))
    assert [reason["code"] for reason in skip_of_a(guidance=locked)["reasons"]] == [
        "SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT",
        "VEHICLE_ROUTE_IS_FULLY_SEQUENCE_CONSTRAINED",
    ]


def test_no_vehicle_rules_out_everything():
    assert infeasible_shipments(*street(vehicles=[]))["reason_code"].to_list() == ["NO_VEHICLE"] * 2
