import pytest

from routeopt_tables.model import TimedRoute
from tests.evaluation.street import ROUTE, at, judge

LOADS = "vehicles.load_limits"
COSTS = {
    "vehicles.fixed_cost": ({"van": {"fixed_cost": 9}}, 9),
    "vehicles.cost_per_hour": ({"van": {"cost_per_hour": 60}}, 9),
    "vehicles.cost_per_traveled_hour": ({"van": {"cost_per_traveled_hour": 60}}, 6),
    "vehicles.cost_per_kilometer": ({"van": {"cost_per_kilometer": 0.5}}, 3),
    "vehicles.route_duration_limit.cost_per_hour_after_soft_max": (
        {"van": {"soft_max_route_duration_s": 420, "cost_per_route_hour_over": 60}},
        2,
    ),
    "vehicles.travel_duration_limit.cost_per_square_hour_after_quadratic_soft_max": (
        {"van": {"quadratic_max_travel_duration_s": 0, "cost_per_square_travel_hour_over": 100}},
        1,
    ),
    "vehicles.route_distance_limit.cost_per_kilometer_above_soft_max": (
        {"van": {"soft_max_distance_m": 4500, "cost_per_kilometer_over": 2}},
        3,
    ),
    "vehicles.start_time_windows.cost_per_hour_before_soft_start_time": (
        {"van": {"start_soft_earliest": at(780), "start_cost_per_hour_early": 60}},
        3,
    ),
    "shipments.deliveries.time_windows.cost_per_hour_after_soft_end_time": (
        {"b": {"delivery_soft_latest": at(720), "delivery_cost_per_hour_late": 120}},
        2,
    ),
    "shipments.pickups.cost": ({"a": {"pickup_cost": 5}}, 5),
    "shipments.costs_per_vehicle": (
        {"costs_per_vehicle": [{"shipment_id": "a", "vehicle_id": "van", "cost": 8}]},
        8,
    ),
    f"{LOADS}.cost_per_unit_above_soft_max": (
        {"van": {"soft_max_load_kg": 8, "cost_per_unit_over_kg": 2}},
        6,
    ),
    # The loads are 7, 11, 4 and 0 on legs of 1, 1, 1 and 3 km.
    f"{LOADS}.cost_per_kilometer": (
        {
            "van": {
                "km_load_threshold_kg": 5,
                "cost_per_unit_km_below_kg": 1,
                "cost_per_unit_km_above_kg": 10,
            }
        },
        25 + 65 + 4,
    ),
    f"{LOADS}.cost_per_traveled_hour": ({"van": {"cost_per_unit_hour_above_kg": 60}}, 22),
    "global_duration_cost_per_hour": (
        {"global_rules": [{"global_duration_cost_per_hour": 120}]},
        18,
    ),
    "transition_attributes": (
        {
            "a": {"delivery_tags": ["far"]},
            "van": {"end_tags": ["home"]},
            "transition_attributes": [
                {"excluded_src_tag": "far", "excluded_dst_tag": "far", "cost": 100},
                {"src_tag": "far", "dst_tag": "home", "cost_per_kilometer": 10},
                {"src_tag": "far", "excluded_dst_tag": "home", "cost": 9000},
                {
                    "excluded_src_tag": "none",
                    "dst_tag": "home",
                    "soft_max_distance_m": 1000,
                    "cost_per_kilometer_under": 1,
                    "cost_per_kilometer_over": 2,
                },
            ],
        },
        200 + 30 + 5,
    ),
}


@pytest.mark.parametrize("key", COSTS)
def test_each_cost_stands_under_its_own_key(key):
    changes, amount = COSTS[key]
    evaluation = judge(**changes)
    assert evaluation.violations == []
    assert evaluation.costs == {f"model.{key}": pytest.approx(amount)}
    assert evaluation.tables["costs"]["cost"].sum() == pytest.approx(amount)


def test_an_ignored_shipment_has_no_penalty():
    evaluation = judge([], a={"penalty_cost": 5}, b={"penalty_cost": 70, "ignore": True})
    assert evaluation.total_cost == 5
    assert evaluation.tables["costs"].rows() == [(None, "a", "model.shipments.penalty_cost", 5)]


def test_an_empty_route_pays_for_time_but_no_fixed_cost():
    truck = {"used_if_route_is_empty": True, "fixed_cost": 50, "cost_per_hour": 60}
    evaluation = judge([ROUTE, TimedRoute(1, 0, 120)], truck=truck)
    assert (evaluation.total_cost, evaluation.violations) == (2, [])
