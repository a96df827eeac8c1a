"""Solving, the other modes, and objectives."""

import json

import pytest
from google.maps import routeoptimization_v1 as api
from google.protobuf import json_format

from routeopt_tables import InputError, RunError, optimize_tours, solver
from routeopt_tables.model import TimedRoute
from routeopt_tables.travel import GeodesicTravel
from tests.api.everything import everything
from tests.api.town import at, changed, injected, labels, road, town
from tests.refereeing import judge

TOO_HEAVY = {
    "model.shipments[1].loadDemands.kg.amount": 9,
    "model.vehicles[0].loadLimits.kg.maxLoad": 1,
    "model.vehicles[1].loadLimits.kg.maxLoad": 2,
}
COSTLESS = {
    f"model.vehicles[{n}].{cost}": None
    for n in (0, 1)
    for cost in ("fixedCost", "costPerKilometer")
}


def test_a_message_gets_a_message():
    request = api.OptimizeToursRequest.from_json(json.dumps(road() | {"label": "monday"}))
    response = optimize_tours(request, workers=1)
    judge(request, response)
    assert isinstance(response, api.OptimizeToursResponse)
    assert (response.request_label, response.metrics.total_cost) == ("monday", 65)


def test_a_response_is_canonical_json(solve):
    response = solve(everything())
    parsed = json_format.ParseDict(response, api.OptimizeToursResponse.pb()())
    assert json_format.MessageToDict(parsed) == response
    assert response["skippedShipments"][0]["reasons"][0] == {
        "code": "SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT"
    }


def test_an_unused_vehicle_has_only_its_index_and_label(solve):
    assert solve(road())["routes"][1] == {"vehicleIndex": 1, "vehicleLabel": "truck"}


def test_an_empty_request_has_an_empty_plan(solve):
    assert "routes" not in solve({})


def test_with_no_vehicles_all_is_skipped(solve):
    response = solve(changed(road(), {"model.vehicles": None}))
    assert [skip["reasons"] for skip in response["skippedShipments"]] == [
        [{"code": "NO_VEHICLE"}]
    ] * 3


def test_a_huge_matrix_value_means_unreachable(solve):
    row = "model.durationDistanceMatrices[0].rows"
    closed = {f"{row}[{n}].durations[3]": "2147483647s" for n in range(3)}
    response = solve(changed(road(), closed | {"model.vehicles[0].travelDurationMultiple": 2}))
    assert [skip["label"] for skip in response["skippedShipments"]] == ["c"]
    assert response["metrics"]["totalCost"] == 45


def test_a_request_for_roads_is_told_its_choices(solve):
    with pytest.raises(
        InputError, match=r"straight lines.*OpenStreetMap.*duration_distance_matrices"
    ):
        solve(town(geodesic=False))
    assert solve(town(geodesic=False) | {"solvingMode": "VALIDATE_ONLY"}) == {}


def test_supplied_travel_draws_straight_lines_and_warns_of_road_options(solve):
    options = {
        "populatePolylines": True,
        "populateTransitionPolylines": True,
        "model.vehicles[0].routeModifiers": {"avoidTolls": True, "avoidFerries": True},
    }
    response = solve(changed(town(1, geodesic=False), options), GeodesicTravel(5))
    [route] = response["routes"]
    assert route["routePolyline"]["points"].startswith(
        route["transitions"][0]["routePolyline"]["points"]
    )
    assert [
        w["fields"][0]["subField"]["subField"]["name"] for w in response["validationErrors"]
    ] == [
        "avoid_tolls",
        "avoid_ferries",
    ]


def test_a_plan_that_breaks_a_rule_is_withheld(solve, monkeypatch):
    in_no_time = [TimedRoute(0, 1805097600, 1805097600, [0], [1805097600])]
    result = solver.SearchResult(in_no_time, cost=0, workers=1, work=1, solve_s=0, progress=())
    monkeypatch.setattr(solver, "solve", lambda *arguments: result)
    with pytest.raises(RunError, match="withheld"):
        solve(road())


def test_validate_only_returns_errors_and_no_plan(solve):
    request = road() | {"solvingMode": "VALIDATE_ONLY", "label": "x"}
    assert solve(request) == {"requestLabel": "x"}
    response = solve(changed(request, {"model.vehicles[1].fixedCost": -1}))
    assert [error["code"] for error in response["validationErrors"]] == [4220]


def test_detection_lists_only_the_impossible(solve):
    response = solve(changed(road(), TOO_HEAVY) | {"solvingMode": 2})
    [skip] = response.pop("skippedShipments")
    assert response == {}
    assert (skip["label"], skip["reasons"][0]["exampleExceededCapacityType"]) == ("b", "kg")


def test_detection_needs_no_source_of_travel(solve):
    too_soon = {"model.shipments[2].deliveries[0].timeWindows": [{"endTime": at(8, 1)}]}
    response = solve(changed(town(geodesic=False), too_soon) | {"solvingMode": 2})
    assert [skip["label"] for skip in response["skippedShipments"]] == ["s2"]


def test_detection_reports_an_infeasible_constraint_as_an_error(solve):
    constraint = {"injectedSolutionConstraint.routes": [injected(0, 1, first=8)], "solvingMode": 2}
    response = solve(changed(road(), TOO_HEAVY | constraint))
    assert [error["code"] for error in response.pop("validationErrors")] == [2010]
    assert response == {}


def test_objectives_become_costs_that_solve_the_same(solve):
    aims = [{"type": "MIN_DISTANCE", "weight": 2}, {"type": "MIN_NUM_VEHICLES"}]
    request = changed(road(), COSTLESS | {"model.objectives": aims})
    processed = solve(request | {"solvingMode": 3})["processedRequest"]
    van = processed["model"]["vehicles"][0]
    assert (van["costPerKilometer"], van["fixedCost"], van["costPerHour"]) == (20.2, 10_030, 30)
    assert "objectives" not in processed["model"]
    cost = pytest.approx(60 * 20.2 + 10_030 + 1.25 * 30)
    assert solve(processed)["metrics"]["totalCost"] == cost
    assert solve(request)["metrics"]["totalCost"] == cost


@pytest.mark.parametrize(
    ("aim", "winner"), [("MIN_DISTANCE", 0), ("MIN_TRAVEL_TIME", 1), ("MIN_WORKING_TIME", 1)]
)
def test_an_objective_steers_the_plan(solve, aim, winner):
    request = changed(road(), COSTLESS | {"model.objectives": [{"type": aim}]})
    [short] = request["model"]["durationDistanceMatrices"]
    quick = {"rows": [row | {"meters": [2 * m for m in row["meters"]]} for row in short["rows"]]}
    changes = {
        "model.durationDistanceMatrices": [
            short | {"vehicleStartTag": "short"},
            quick | {"vehicleStartTag": "quick"},
        ],
        "model.vehicles[0].startTags": ["km0", "short"],
        "model.vehicles[1].startTags": ["km0", "quick"],
        "model.vehicles[1].travelDurationMultiple": 0.5,
    }
    assert sorted(labels(solve(changed(request, changes)))[winner]) == list("abc")


def test_transforming_needs_objectives(solve):
    with pytest.raises(InputError, match="1201 REQUEST_OPTIONS_INVALID_SOLVING_MODE"):
        solve(road() | {"solvingMode": "TRANSFORM_AND_RETURN_REQUEST"})


def test_real_requests_solve_or_are_refused_clearly(shared, solve):
    refusals = {
        "pre-v1-format": "did you mean 'pickups'",
        "vehicle-operators": "no vehicle operators",
        "fleet-routing-fields": "'timeout'; it belongs at the top level",
    }
    for path in sorted((shared / "google" / "requests").glob("*.json")):
        if path.stem in refusals:
            with pytest.raises(InputError, match=refusals[path.stem]):
                solve(path, GeodesicTravel(5))
        else:
            response = solve(path, GeodesicTravel(5), timeout_s=0.5, search_mode="RETURN_FAST")
            assert response["metrics"]["usedVehicleCount"] > 0
    mended = json.loads((shared / "google/requests/fleet-routing-fields.json").read_bytes())
    mended["timeout"] = mended["model"].pop("timeout")
    assert all(route["breaks"] for route in solve(mended, GeodesicTravel(5))["routes"])
