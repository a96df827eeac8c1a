"""A stored plan as a warm start, or with its past frozen."""

from datetime import UTC, datetime

import polars as pl
import pytest

from routeopt_tables.replanning import replan
from routeopt_tables.settings import Settings
from routeopt_tables.stages import make_plan
from routeopt_tables.validation import ValidationError

KILOMETRES = {"depot": 0, "near": 10, "mid": 20, "far": 30, "side": 25}


def hour(number):
    return datetime(2027, 3, 15, number, tzinfo=UTC)


def order(name, place, opens, **more):
    window = {"delivery_earliest": hour(opens), "delivery_latest": hour(opens + 1)}
    return (
        {"shipment_id": name, "delivery_place_id": place, "customer": name.upper()} | window | more
    )


def van(name, **more):
    shift = {"start_place_id": "depot", "end_place_id": "depot", "start_earliest": hour(8)}
    costs = {"cost_per_kilometer": 1.0, "cost_per_hour": 1.0}
    return {"vehicle_id": name} | shift | costs | more


MORNING = order("morning", "near", 9)
PAIR = order("pair", "far", 14, pickup_place_id="mid", pickup_latest=hour(10))
EVENING = order("evening", "near", 16)
FLEET = [van("one"), van("two", fixed_cost=500.0)]


def day(orders, fleet=FLEET, places=tuple(KILOMETRES)):
    legs = [
        {"origin": a, "destination": b, "duration_s": km * 60, "distance_m": km * 1000.0}
        for a in places
        for b in places
        for km in [abs(KILOMETRES[a] - KILOMETRES[b])]
    ]
    rows = {"shipments": orders, "vehicles": fleet, "matrices": legs}
    return {name: pl.DataFrame(table) for name, table in rows.items()}


def plan_of(tables):
    return make_plan(tables, Settings(workers=1), day_start=hour(0))


@pytest.fixture(scope="module")
def earlier():
    tables = day([MORNING, PAIR, EVENING])
    return tables, plan_of(tables)


def stops(plan, when=True):
    return plan.visits.filter(when).select("vehicle_id", "shipment_id", "is_pickup", "start_time")


def frozen(earlier, tables, at=12):
    """The new plan's future. Its past must be the earlier plan's."""
    plan = plan_of(replan(tables, earlier[0], earlier[1].tables, hour(at)))
    is_past = pl.col("start_time") < hour(at)
    assert stops(plan, is_past).equals(stops(earlier[1], is_past))
    return stops(plan, ~is_past).select("vehicle_id", "shipment_id").rows(), plan


def test_a_warm_start_injects_only_what_is_still_possible(earlier):
    orders = [MORNING | {"allowed_vehicles": ["two"]}, order("pair", "far", 14), EVENING]
    tables = replan(day(orders), earlier[0], earlier[1].tables, None)
    assert tables["injected_visits"].select("purpose", "shipment_id").rows() == [
        ("first_solution", "evening")
    ]
    assert plan_of(tables).visits.height == 3


def test_new_orders_come_after_the_present(earlier):
    new = {"shipment_id": "new", "delivery_place_id": "side"}
    future, plan = frozen(earlier, day([order("missed", "near", 9), new, MORNING, PAIR, EVENING]))
    assert sorted(future) == [("one", "evening"), ("one", "new"), ("one", "pair")]
    assert plan.skipped_shipments["shipment_id"].to_list() == ["missed"]


@pytest.mark.parametrize(
    "orders",
    [
        [order("other", "near", 16)],
        [order("other", "near", 16), MORNING | {"ignore": True}, PAIR | {"ignore": True}],
        [
            order("other", "near", 16),
            order("morning", "far", 15, allowed_vehicles=["two"]),
            PAIR | {"pickup_place_id": "side", "pickup_latest": hour(8)},
        ],
    ],
    ids=["cancelled", "ignored", "changed"],
)
def test_what_has_happened_stays_whatever_became_of_its_order(earlier, orders):
    assert frozen(earlier, day(orders))[0] == [("one", "pair"), ("one", "other")]


def test_a_cancelled_order_keeps_its_own_columns_and_its_place(earlier):
    today = day([EVENING], places=("depot", "near"))
    tables = replan(today, earlier[0], earlier[1].tables, hour(12))
    assert sorted(tables["shipments"]["customer"]) == ["EVENING", "MORNING", "PAIR"]
    assert frozen(earlier, today)[1].total_cost == earlier[1].total_cost


def test_goods_on_board_go_to_their_new_address(earlier):
    moved = PAIR | order("pair", "side", 17)
    future, plan = frozen(earlier, day([MORNING, moved, EVENING]))
    assert future == [("one", "evening"), ("one", "pair")]
    assert plan.transitions["travel_distance_m"][-1] == 25_000


def test_a_withdrawn_vehicle_only_delivers_what_it_picked_up(earlier):
    future, _ = frozen(earlier, day([MORNING, PAIR, EVENING], FLEET[1:]))
    assert sorted(future) == [("one", "pair"), ("two", "evening")]


def test_the_past_stays_when_travel_has_become_slower(earlier):
    today = day([MORNING, PAIR, EVENING])
    today["matrices"] = today["matrices"].with_columns(pl.col("duration_s") * 3)
    future, plan = frozen(earlier, today)
    assert future == [("one", "pair"), ("one", "evening")]
    assert plan.transitions["travel_duration_s"].to_list() == [600, 600, 1800, 3600, 1800]


def test_a_past_that_todays_fleet_cannot_have_done_is_refused(earlier):
    short = [van("one", max_distance_m=15_000), FLEET[1]]
    with pytest.raises(ValidationError, match="before the freeze, or must still deliver"):
        frozen(earlier, day([MORNING, PAIR, EVENING], short))


def test_a_start_that_has_happened_stays(earlier):
    later = [van("one", start_earliest=hour(13), start_place_id="far"), FLEET[1]]
    _, plan = frozen(earlier, day([MORNING, PAIR, EVENING], later))
    assert plan.routes["start_time"][0] == earlier[1].routes["start_time"][0]


def test_before_the_day_begins_all_is_free(earlier):
    assert frozen(earlier, day([EVENING], FLEET[1:]), at=6)[0] == [("two", "evening")]


def test_a_frozen_plan_can_be_frozen_again(earlier):
    noon = replan(day([EVENING]), earlier[0], earlier[1].tables, hour(12))
    assert frozen((noon, plan_of(noon)), day([EVENING]), at=16)[0] == [("one", "evening")]
