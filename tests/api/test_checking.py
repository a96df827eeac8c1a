import pytest

from routeopt_tables import InputError, check_response
from routeopt_tables.api import load_request
from routeopt_tables.api.codec.messages import to_json
from routeopt_tables.api.codec.shapes import RESPONSE
from routeopt_tables.api.mapping.response import plan_to_response
from routeopt_tables.travel import GeodesicTravel
from tests.api.everything import everything
from tests.api.town import at, changed, injected, road, town

ROUTE = "routes[0]"
REQUEST = changed(
    road(),
    {
        "model.shipments[0].loadDemands.kg.amount": 2,
        "model.shipments[0].deliveries[0].timeWindows": [{"endTime": at(8, 30)}],
        "model.shipments[2].penaltyCost": 1,
    },
)


@pytest.fixture(scope="module")
def response(solve):
    return solve(REQUEST)


def test_our_own_response_holds(response):
    verdict = check_response(REQUEST, response)
    assert (verdict.holds, verdict.total_cost) == (True, 46)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"metrics.totalCost": 45}, "metrics.total_cost is 45.0, not 46"),
        ({"totalCost": 45}, "total_cost is 45.0"),
        ({"metrics.costs": {}}, "model.shipments.penalty_cost"),
        ({"metrics.usedVehicleCount": 2}, "used_vehicle_count"),
        ({"metrics": None}, "metrics.total_cost is 0"),
        ({f"{ROUTE}.routeTotalCost": "NaN"}, "route_total_cost is nan"),
        ({f"{ROUTE}.metrics.maxLoads.kg.amount": 1}, r'max_loads["kg"].amount is 1, not 2'),
        ({f"{ROUTE}.transitions[0].vehicleLoads": None}, "vehicle_loads"),
        ({f"{ROUTE}.transitions[1].waitDuration": "9s"}, "wait_duration is 9s, not 0s"),
        ({f"{ROUTE}.transitions[0].travelDuration": "599s"}, "leg 0 takes 600 s"),
        ({f"{ROUTE}.transitions[0].travelDistanceMeters": 9990}, "10000 m"),
        ({f"{ROUTE}.transitions[0].travelDistanceMeters": "NaN"}, "not finite"),
        ({f"{ROUTE}.transitions[2]": None}, "needs 3 transitions"),
        ({f"{ROUTE}.visits[0].detour": "5s"}, "detour is 5s"),
        ({f"{ROUTE}.visits[0].shipmentLabel": "z"}, "shipment_label is 'z'"),
        ({f"{ROUTE}.visits[0].startTime": at(8, 31)}, "window"),
        ({f"{ROUTE}.visits[0].startTime": {"seconds": 10**15}}, "whole number of seconds"),
        ({f"{ROUTE}.visits[0].shipmentIndex": 9}, "request does not have"),
        ({f"{ROUTE}.visits[1].shipmentIndex": 0}, "twice"),
        ({f"{ROUTE}.vehicleIndex": 7}, "names no vehicle"),
        ({f"{ROUTE}.breaks": [{"startTime": at(12), "duration": "60s"}]}, "break"),
        ({"routes[1]": None}, "1 routes for 2 vehicles"),
        ({"skippedShipments": None}, "shipment 2 is neither performed nor listed"),
        ({"skippedShipments[0].index": 1}, "shipment 1 is performed"),
    ],
)
def test_a_tampered_response_fails(response, changes, fault):
    verdict = check_response(REQUEST, changed(response, changes))
    assert not verdict.holds
    assert fault in "\n".join(verdict.broken_rules + verdict.misreported_figures)


def test_an_empty_response_fails():
    assert not check_response(REQUEST, {}).holds


def test_a_bare_plan_of_visits_and_times_is_priced():
    verdict = check_response(road(), {"routes": [injected(1, 0, 1, 2, first=8)]})
    assert (verdict.holds, verdict.total_cost) == (True, 110)


def test_legs_are_trusted_only_with_no_source_of_travel(solve):
    request = town(geodesic=False)
    response = solve(request, GeodesicTravel(20))
    assert check_response(request, response).holds
    assert check_response(request, response, travel=GeodesicTravel(20)).holds
    assert (
        "leg 0 takes" in check_response(request, response, travel=GeodesicTravel(5)).broken_rules[0]
    )


def test_a_response_goes_through_tables_whole(solve):
    response = solve(everything())
    again = to_json(plan_to_response(load_request(everything(), response)[1]), RESPONSE)
    assert again == response


def test_a_loaded_response_keeps_its_own_details_and_gets_our_figures(response):
    changes = {
        f"{ROUTE}.routePolyline.points": "abc",
        "metrics.totalCost": 1,
        "skippedShipments[0].reasons": [{"code": "VEHICLE_NOT_ALLOWED", "exampleVehicleIndex": 1}],
    }
    _, plan = load_request(REQUEST, changed(response, changes))
    assert (plan.total_cost, plan.routes["polyline"][0]) == (46, "abc")
    assert plan.skipped_shipments["reasons"][0][0]["example_vehicle_id"] == "truck"
    assert "total_cost is 1.0, not 46" in plan.validation_errors["message"][-1]


def test_a_response_that_breaks_rules_is_not_loaded(response):
    with pytest.raises(InputError, match="breaks its request's rules"):
        load_request(REQUEST, changed(response, {f"{ROUTE}.visits[0].startTime": at(8, 31)}))


def test_googles_recorded_responses_hold(shared):
    requests = sorted((shared / "google" / "recorded").glob("*.request.json"))
    assert requests
    for request in requests:
        verdict = check_response(
            request, request.with_name(request.name.replace("request", "response"))
        )
        assert (request.name, verdict.broken_rules, verdict.misreported_figures) == (
            request.name,
            [],
            [],
        )
