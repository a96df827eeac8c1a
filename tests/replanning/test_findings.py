"""Proofs and skip warnings, as a request's sender sees them."""

import pytest

from routeopt_tables import ValidationError, optimize_tours
from routeopt_tables.settings import Settings
from routeopt_tables.stages import make_plan
from tests.api.town import at, changed, injected, road
from tests.oracles.rows import OPENS
from tests.solver.solving import line

DETECT = {"solvingMode": "DETECT_SOME_INFEASIBLE_SHIPMENTS"}


def fixed_at_nine(closes):
    window = {"model.shipments[2].deliveries[0].timeWindows": [{"endTime": closes}]}
    constraint = {"routes": [injected(1, 2, 0, first=8)]}
    return changed(road(), window) | {"injectedSolutionConstraint": constraint}


def test_error_2010_points_at_the_visit_and_gives_the_amount():
    with pytest.raises(ValidationError, match=r"'truck' .* of 'c' .* 5 minutes") as raised:
        optimize_tours(fixed_at_nine(at(8, 55)))
    [finding] = raised.value.findings
    assert (finding.code, finding.offending_values) == (2010, "300")
    assert (finding.vehicle_id, finding.shipment_id) == ("truck", "c")
    assert finding.field_path == "injected_solution_constraint.routes[0].visits[0]"


@pytest.mark.parametrize(("closes", "codes"), [(at(8, 55), [2010]), (at(9), [])])
def test_detection_reports_only_what_is_proven(closes, codes):
    response = optimize_tours(fixed_at_nine(closes) | DETECT)
    assert [error.code for error in response.validation_errors] == codes


def test_goods_on_board_arrive_in_a_window_that_the_slowest_traffic_would_miss():
    slow = {"from_time": "07:20", "until_time": "12:00", "speed_factor": 0.5, "timezone": "UTC"}
    own = {"purpose": "constraint", "vehicle_id": "v0"}
    tables = line(
        [{"pickup": 0, "delivery": 30, "delivery_latest": 2400}, {"delivery": 10}],
        [{"cost_per_kilometer": 1.0}],
        speed_factors=[slow],
        injected_routes=[own | {"start_time": 0, "end_time": 9}],
        injected_visits=[
            own | {"shipment_id": "s0", "kind": kind, "start_time": time}
            for kind, time in (("pickup", 0), ("delivery", 9))
        ],
        relaxations=[{"level": "RELAX_ALL_AFTER_THRESHOLD", "threshold_time": 1}],
    )
    plan = make_plan(tables, Settings(workers=1))
    assert plan.visits["shipment_id"].to_list() == ["s0", "s0", "s1"]
    assert plan.visits["start_time"][1].timestamp() == OPENS + 2400
    assert not plan.routes["has_traffic_infeasibilities"].any()


def test_a_response_explains_a_ride_limit_that_is_shorter_than_the_drive(solve):
    request = road()
    first, _, last = request["model"]["shipments"]
    first |= {"pickups": last["deliveries"], "pickupToDeliveryTimeLimit": "1s"}
    [warning] = solve(request)["validationErrors"]
    assert (warning["code"], warning["fields"]) == (91009, [{"name": "shipments", "index": 0}])
    assert "ride or detour limit" in warning["errorMessage"]
