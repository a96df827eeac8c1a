"""Warnings for the skips that the API has no code for."""

from routeopt_tables.evaluation import evaluate
from routeopt_tables.validation import Code, skip_warnings
from tests.evaluation.street import with_legs
from tests.solver.solving import line

SHORT_RIDE = {"pickup": 1, "delivery": 9, "max_ride_s": 60}
TOO_DEAR = {"delivery": 9, "penalty_cost": 0.5}
TOO_HEAVY = {"delivery": 1, "load_kg": 9}
VAN = {"max_load_kg": 5, "cost_per_kilometer": 1.0}


def warnings(shipments, vehicles=(VAN,), as_request=True, **more):
    model, legs = with_legs(line(shipments, vehicles, **more))
    skipped = evaluate(model, legs, []).tables["skipped_shipments"]
    return skip_warnings(model, skipped, as_request)


def test_only_a_skip_with_no_code_of_the_api_gets_a_warning():
    [warning] = warnings([TOO_HEAVY, SHORT_RIDE, {"delivery": 1, "ignore": True}])
    assert (warning.code, warning.is_error) == (Code.WARNING_SKIPPED_SHIPMENT, False)
    assert (warning.field_path, warning.shipment_id) == ("model.shipments[1]", "s1")
    assert warning.message == (
        "Shipment 's1' is skipped (RIDE_LIMIT_TOO_SHORT). "
        "Even a direct ride takes longer than its ride or detour limit."
    )


def test_a_code_that_rules_out_only_some_vehicles_explains_no_skip():
    [warning] = warnings([TOO_HEAVY], [VAN, {}], as_request=False)
    assert "(NO_ROOM_LEFT)" in warning.message
    assert warning.location == "shipments, row 1 (shipment_id 's0')"


def test_shipments_that_are_too_dear_share_one_warning_after_the_mandatory_ones():
    found = warnings([TOO_DEAR, TOO_DEAR, SHORT_RIDE, TOO_DEAR])
    assert [warning.offending_values for warning in found] == ["'s2'", "'s0', 's1', 's3'"]
    assert "The same holds for 2 more" in found[1].message


def test_the_limit_on_findings_hides_no_shipment():
    found = warnings([SHORT_RIDE] * 9 + [TOO_DEAR], request_options=[{"max_validation_errors": 4}])
    assert [warning.offending_values.count("s") for warning in found] == [1, 1, 7, 1]


def test_a_plan_with_no_skips_gets_no_warning():
    assert warnings([], [VAN]) == []
