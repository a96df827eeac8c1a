"""A request's injected routes, relaxations and labels."""

import polyline
import pytest

from routeopt_tables import ValidationError, solver
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.optimize import prepare_request
from routeopt_tables.model import Freedom
from tests.api.town import at, changed, injected, labels, point, road, town

NONE, TIME, SEQUENCE, ALL = Freedom
LEVELS = {
    TIME: "RELAX_VISIT_TIMES_AFTER_THRESHOLD",
    SEQUENCE: "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD",
    ALL: "RELAX_ALL_AFTER_THRESHOLD",
}
# The dear truck drives to c and then a, from 8:00 to 11:00.
BAD_ROUTE = injected(1, 2, 0, first=8)


def relax(level, count=0, hour=None):
    threshold = {"thresholdTime": at(hour)} if hour else {}
    return {"level": LEVELS[level], "thresholdVisitCount": count, **threshold}


def constrained(*relaxations, route=BAD_ROUTE, **more):
    groups = [{"relaxations": list(relaxations)}] if relaxations else []
    constraint = {"routes": [route], "constraintRelaxations": groups} | more
    return road() | {"injectedSolutionConstraint": constraint}


def guidance_of(request):
    return prepare_request(read_request(request))[1].guidance


@pytest.mark.parametrize(
    ("relaxations", "freedom"),
    [
        ([], [NONE] * 4),
        ([relax(TIME)], [TIME] * 4),
        ([relax(ALL, count=2)], [NONE, NONE, ALL, ALL]),
        ([relax(ALL, count=3)], [NONE, NONE, NONE, ALL]),
        ([relax(ALL, count=4)], [NONE] * 4),
        ([relax(SEQUENCE, hour=9)], [NONE, SEQUENCE, SEQUENCE, SEQUENCE]),
        ([relax(ALL, count=1, hour=10)], [NONE, NONE, ALL, ALL]),
        ([relax(ALL, hour=11), relax(TIME, count=1)], [NONE, TIME, TIME, ALL]),
    ],
)
def test_both_thresholds_must_be_met(relaxations, freedom):
    assert guidance_of(constrained(*relaxations)).pinned[0].freedom == freedom


@pytest.mark.parametrize(("named", "level"), [([1], NONE), ([0], ALL)])
def test_a_named_group_displaces_the_default(named, level):
    groups = [{"relaxations": [relax(ALL)]}, {"vehicleIndices": named}]
    assert set(guidance_of(constrained(constraintRelaxations=groups)).pinned[0].freedom) == {level}


@pytest.mark.parametrize(
    ("relaxations", "cost", "on_truck"),
    [
        ([], 110 + 45, "ca"),
        ([relax(TIME)], 110 + 45, "ca"),
        ([relax(ALL, count=3)], 50 + 80, "cab"),
        ([relax(ALL, count=2)], 50 + 60, "cba"),
        ([relax(ALL)], 65, ""),
    ],
)
def test_the_plan_changes_only_as_far_as_it_may(solve, relaxations, cost, on_truck):
    response = solve(constrained(*relaxations))
    assert (response["metrics"]["totalCost"], labels(response)[1]) == (cost, on_truck)


def test_a_free_sequence_stays_on_its_vehicle(solve):
    assert sorted(labels(solve(constrained(relax(SEQUENCE))))[1]) == list("abc")


def test_a_vehicle_that_has_left_stays_in_use(solve):
    assert solve(constrained(relax(ALL, count=1)))["routes"][1]["vehicleStartTime"] == at(8)


def test_skipped_shipments_stay_skipped(solve):
    response = solve(constrained(relax(ALL), skippedShipments=[{"index": 1}]))
    assert [skip["label"] for skip in response["skippedShipments"]] == ["b"]


def test_an_ignored_shipment_leaves_its_route(solve):
    assert labels(solve(changed(constrained(), {"model.shipments[2].ignore": True}))) == ["b", "a"]


def test_what_is_bound_to_an_ignored_vehicle_is_skipped(solve):
    response = solve(changed(constrained(relax(ALL, count=2)), {"model.vehicles[1].ignore": True}))
    assert [skip["label"] for skip in response["skippedShipments"]] == ["c"]


@pytest.mark.parametrize(
    "route", [changed(BAD_ROUTE, {"visits[0].startTime": at(8, 1)}), injected(1, 2)]
)
def test_an_impossible_constraint_has_the_apis_code(solve, route):
    with pytest.raises(ValidationError, match=r"constraint\.routes\[0\]\.visits\[0\]: .*\[2010 "):
        solve(constrained(route=route))


def test_a_first_solution_is_only_a_start(solve):
    request = road() | {"injectedFirstSolutionRoutes": [injected(1, 2, 0)]}
    assert solve(request)["metrics"]["totalCost"] == 65


def test_the_result_is_no_worse_than_its_first_solution(solve):
    first = solve(town(30))
    again = solve(town(30) | {"injectedFirstSolutionRoutes": first["routes"]}, seed=5)
    assert again["metrics"]["totalCost"] <= first["metrics"]["totalCost"] + 1e-9


def test_a_first_solution_outlives_a_search_that_does_worse(solve, monkeypatch):
    nothing = solver.SearchResult((), cost=0, workers=1, work=1, solve_s=0, progress=())
    monkeypatch.setattr(solver, "solve", lambda *arguments: nothing)
    assert labels(solve(road() | {"injectedFirstSolutionRoutes": [BAD_ROUTE]})) == ["", "ca"]


def test_labels_replace_indices_and_drop_what_is_gone(solve):
    routes = [
        {
            "vehicleIndex": 5,
            "vehicleLabel": "truck",
            "visits": [{"shipmentLabel": s} for s in "cxa"],
        },
        {"vehicleIndex": 6, "vehicleLabel": "sold", "visits": [{"shipmentLabel": "y"}]},
    ]
    groups = [
        {"vehicleIndices": [6], "relaxations": [relax(ALL)]},
        {"vehicleIndices": [5], "relaxations": [relax(TIME)]},
    ]
    skips = [{"label": "z"}, {"label": "b"}]
    request = constrained(routes=routes, constraintRelaxations=groups, skippedShipments=skips)
    assert labels(solve(request | {"interpretInjectedSolutionsUsingLabels": True})) == ["", "ca"]


def test_refreshing_draws_the_routes_and_changes_nothing_else(solve):
    [route] = solve(town(2))["routes"]
    route["transitions"][0]["travelDuration"] = "9999s"
    request = changed(town(2), {"model.shipments[0].ignore": True})
    [redrawn] = solve(request | {"refreshDetailsRoutes": [route], "populatePolylines": True})[
        "routes"
    ]
    line = polyline.decode(redrawn.pop("routePolyline")["points"])
    assert redrawn == route
    assert len(line) == 4
    assert line[0] == line[-1] == tuple(point(0).values())
