import polyline
import pytest

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import build_model
from routeopt_tables.schema import PLAN_TABLES
from routeopt_tables.travel import MatrixTravel, RouteLegs, add_polylines
from tests.evaluation.street import ROUTE, at, judge, route, street


def kilos(column):
    return [{item["load_type"]: item["amount"] for item in loads}["kg"] for loads in column]


@pytest.mark.parametrize("evaluation", [judge, lambda: evaluate(build_model({}), None, [])])
def test_tables_have_the_declared_types(evaluation):
    for name, frame in evaluation().tables.items():
        declared = list(PLAN_TABLES[name].polars_schema.items())
        assert list(frame.schema.items()) == declared[3:]


def test_the_parts_of_a_route_add_up():
    van = {"break_duration_s": 100, "max_load_kg": 44, "max_distance_m": 12_000}
    shift = {"start_earliest": at(0), "end_latest": at(7000)}
    tables = judge(route(end=1300, breaks=[(960, 100)]), van=van | shift, truck={}).tables
    parts = [f"{name}_duration_s" for name in ("travel", "wait", "break", "visit", "total")]
    assert tables["plans"].select(parts).rows() == [(360, 60, 100, 180, 700)]
    assert tables["transitions"].select("from_shipment_id", "shipment_id", *parts[:3]).rows() == [
        (None, "a", 60, 0, 0),
        ("a", "b", 60, 0, 0),
        ("b", "a", 60, 0, 0),
        ("a", None, 180, 60, 100),
    ]
    assert tables["breaks"].rows() == [("van", 0, at(960), at(1060), 100)]
    assert tables["routes"].select("is_used", "^.*fullness$").rows() == [
        (True, 0.5, 0.5, None, None, 0.25, 0.1),
        (False, *[None] * 6),
    ]
    assert tables["visits"]["detour_s"].to_list() == [0, 60, 60]
    assert kilos(tables["visits"]["load_demands"]) == [4, -7, -4]


@pytest.mark.parametrize(
    ("changes", "start_load"),
    [
        ({}, 3),
        ({"van": {"min_start_load_kg": 5}}, 5),
        ({"van": {"min_end_load_kg": 6}}, 9),
        ({"load_types": [{"load_type": "kg", "distinct_goods": True}]}, 7),
    ],
)
def test_the_start_load_is_the_least_that_will_do(changes, start_load):
    pickup_only = {"delivery_place_id": None, "delivery_duration_s": None}
    tables = judge(route(visits=[0, 1], visit_starts=[660, 780]), a=pickup_only, **changes).tables
    loads = kilos(tables["transitions"]["vehicle_loads"])
    assert loads == [start_load, start_load + 4, start_load - 3]


def test_a_plan_is_judged_on_its_own_legs_alone():
    model, _ = street(van={"cost_per_kilometer": 1})
    evaluation = evaluate(model, None, [ROUTE], driven={0: RouteLegs([50] * 4, [500] * 4)})
    assert (evaluation.total_cost, evaluation.violations) == (2, [])
    assert evaluation.tables["visits"]["detour_s"].to_list() == [10, None, None]


def test_places_give_coordinates_and_polylines():
    model, legs = street(places=[{"place_id": str(x), "lat": 1.0, "lng": x} for x in range(4)])
    tables = add_polylines(evaluate(model, legs, [ROUTE]).tables, MatrixTravel(), model, [ROUTE])
    assert tables["visits"]["lng"].to_list() == [1, 2, 3]
    assert polyline.decode(tables["routes"]["polyline"][0]) == [(1, x) for x in (0, 1, 2, 3, 0)]
    assert polyline.decode(tables["transitions"]["polyline"][3]) == [(1, 3), (1, 0)]
