"""Where findings point, how many there are, and the warnings."""

import pickle
from datetime import UTC, datetime

import polars as pl
import pytest

from routeopt_tables import ValidationError, optimize_tours
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.preparing import prepare_request
from routeopt_tables.model import build_model
from routeopt_tables.stages import measure, prepare
from routeopt_tables.travel import GeodesicTravel
from routeopt_tables.validation import findings_table, validate
from routeopt_tables.validation.limits import MAX_PLACES, MAX_TYPE_RULES
from tests.api.town import at, changed, point, road, town


def hour(number):
    return datetime(2027, 3, 15, number, tzinfo=UTC)


def sheets(shipments=(), vehicles=(), **others):
    tables = {
        "shipments": {
            "shipment_id": ["a", "b"],
            "delivery_lat": [47.1, 47.2],
            "delivery_lng": [9.5, 9.6],
            **dict(shipments),
        },
        "vehicles": {"vehicle_id": ["van"], "cost_per_hour": [30.0], **dict(vehicles)},
    }
    return build_model({name: pl.DataFrame(rows) for name, rows in (tables | others).items()})


def places(findings):
    return [(f.code.value, f.table, f.row, f.column) for f in findings]


def warnings_of(request):
    return prepare_request(read_request(request), GeodesicTravel())[1].warnings


def test_a_finding_names_the_users_own_cell():
    times = {"delivery_earliest": [None, hour(12)], "delivery_latest": [None, hour(9)]}
    findings = validate(sheets(times))
    assert str(findings[0]) == (
        "shipments, row 2 (shipment_id 'b'), column delivery_earliest: delivery_earliest "
        "(2027-03-15T12:00:00Z) must not be after delivery_latest (2027-03-15T09:00:00Z). "
        "[2805 TIME_WINDOW_START_TIME_AFTER_END_TIME]"
    )
    rows = findings_table(findings).select("severity", "row", "shipment_id", "field_path").rows()
    path = "model.shipments[1].deliveries[0].time_windows[0].start_time"
    assert rows == [("error", 2, "b", path)]


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (
            sheets({"shipment_id": ["a", "a"], "load_kg": [1, 1]}),
            (90001, "shipments", 1, "shipment_id"),
        ),
        (
            sheets({"shipment_id": ["a", None], "load_kg": [1, 1]}),
            (40, "shipments", 1, "shipment_id"),
        ),
        (
            sheets(
                vehicles={
                    "vehicle_id": ["van"] * 2,
                    "cost_per_hour": [1.0] * 2,
                    "end_latest": [hour(9)] * 2,
                }
            ),
            (90001, "vehicles", 1, "vehicle_id"),
        ),
        (sheets({"load_kg": [1, -1]}), (3100, "shipments", 1, "load_kg")),
        (sheets({"delivery_lng": [9.5, None]}), (44, "shipments", 1, "delivery_lng")),
        (sheets({"delivery_lat": [float("nan"), 1]}), (44, "shipments", 0, "delivery_lat")),
        (sheets({"allowed_vehicles": [None, ["bus"]]}), (4007, "shipments", 1, "allowed_vehicles")),
        (
            sheets(vehicles={"break_earliest": [hour(9)], "break_duration_s": [60]}),
            (4803, "vehicles", 0, "break_latest"),
        ),
        (sheets(vehicles={"travel_mode": ["FLYING"]}), (42, "vehicles", 0, "travel_mode")),
        (
            sheets(load_limits={"vehicle_id": ["bus"], "load_type": ["kg"], "max_load": [1]}),
            (24, "load_limits", 0, "vehicle_id"),
        ),
        (
            sheets(
                {"load_kg": [1, 1]},
                load_demands={"shipment_id": ["b"], "load_type": ["kg"], "load": [2]},
            ),
            (90001, "load_demands", 0, "load_type"),
        ),
        (
            sheets(visit_windows={"shipment_id": ["a"], "kind": ["pickup"], "latest": [hour(9)]}),
            (24, "visit_windows", 0, "alternative"),
        ),
        (
            sheets(vehicle_windows={"vehicle_id": ["van"], "kind": ["middle"]}),
            (28, "vehicle_windows", 0, "kind"),
        ),
        (sheets(global_rules={"max_active_vehicles": [1, 2]}), (22, "global_rules", 1, None)),
        (
            sheets(request_options={"solving_mode": ["FAST"]}),
            (1201, "request_options", 0, "solving_mode"),
        ),
        (
            sheets({"delivery_latest": [hour(9), hour(9).replace(year=2072)]}),
            (2205, None, None, None),
        ),
    ],
)
def test_a_mistake_in_tables_is_told_once(model, expected):
    assert places(validate(model)) == [expected]


def test_a_missing_matrix_cell_is_named():
    legs = {"origin": ["x"], "destination": ["y"], "duration_s": [60]}
    problem = prepare(sheets({"delivery_place_id": ["x", "y"]}, matrices=legs))
    with pytest.raises(ValidationError, match=r"'y', which is not among the matrix's origins"):
        measure(problem)
    legs = {"origin": ["x", "x", "y"], "destination": ["x", "y", "y"], "duration_s": [0, 60, 0]}
    with pytest.raises(ValidationError, match=r"no leg from 'y' to 'x'.*MISSING_MATRIX_CELL"):
        measure(prepare(sheets({"delivery_place_id": ["x", "y"]}, matrices=legs)))


def test_too_many_places_are_refused():
    count = MAX_PLACES + 1
    stops = {
        "shipment_id": [str(n) for n in range(count)],
        "delivery_lat": [47 + n / 1e6 for n in range(count)],
        "delivery_lng": [9.5] * count,
    }
    assert [f.code for f in validate(sheets(stops))] == [2200]
    assert validate(sheets(stops | {"delivery_lat": [47.0] * count})) == []


def test_too_many_type_rules_are_refused():
    def repeated(**row):
        return pl.DataFrame([row]).sample(MAX_TYPE_RULES + 1, with_replacement=True)

    model = sheets(
        {"shipment_type": ["x", "y"]},
        type_incompatibilities=repeated(types=["x", "y"], mode="NOT_PERFORMED_BY_SAME_VEHICLE"),
        type_requirements=repeated(
            dependent_types=["x"], required_types=["y"], mode="PERFORMED_BY_SAME_VEHICLE"
        ),
    )
    assert [f.code for f in validate(model)] == [5005, 52004]


def test_a_response_refers_to_fields_as_the_api_does():
    loads = {'k"g.[0]': {"amount": -4}}
    request = changed(road(), {"model.shipments[2].deliveries[0].loadDemands": loads})
    [error] = optimize_tours(request | {"solvingMode": 1}).validation_errors
    shipment = error.fields[0]
    visit, load = shipment.sub_field, shipment.sub_field.sub_field
    assert (error.code, error.display_name) == (3100, "AMOUNT_NEGATIVE_VALUE")
    assert (shipment.name, shipment.index, visit.name) == ("shipments", 2, "deliveries")
    assert ("index" in visit, visit.index) == (True, 0)
    assert (load.name, load.key, load.sub_field.name) == ("load_demands", 'k"g.[0]', "amount")
    assert error.offending_values == "-4"


def test_a_matrix_cell_has_its_path():
    path = "model.durationDistanceMatrices[0].rows[3].durations[1]"
    with pytest.raises(ValidationError, match=r"matrices\[0\]\.rows\[3\]\.durations\[1\]: "):
        optimize_tours(changed(road(), {path: "-5s"}))


@pytest.mark.parametrize(("most", "count"), [(None, 100), (3, 3), (20_000, 151)])
def test_all_errors_come_at_once_up_to_the_limit(most, count):
    request = changed(town(150), {"model.vehicles[0].fixedCost": -1})
    for shipment in request["model"]["shipments"]:
        shipment["penaltyCost"] = -1
    with pytest.raises(ValidationError) as caught:
        optimize_tours(request | {"maxValidationErrors": most})
    assert len(pickle.loads(pickle.dumps(caught.value)).findings) == count


def test_the_default_horizon_is_named():
    with pytest.raises(ValidationError, match="Set global_end_time: its default is 1 January 1971"):
        optimize_tours(changed(road(), {"model.globalEndTime": None}))
    changes = {"model.globalStartTime": None, "model.globalEndTime": None}
    changes["model.vehicles[0].startTimeWindows"] = [{"startTime": at(8)}]
    with pytest.raises(ValidationError, match="global_end_time to 1971"):
        optimize_tours(changed(road(), changes))


def test_an_ordinary_request_has_no_warning():
    assert warnings_of(town(8)) == warnings_of(road()) == []


KG = {"kg": {"amount": 1}}
LIMIT = {"model.vehicles[0].loadLimits.kg.maxLoad": 9}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("NO_COSTS", {"model.vehicles[0].costPerKilometer": 0}),
        (
            "SWAPPED_COORDINATES",
            {
                "model.shipments[1].deliveries[0].arrivalLocation": {
                    "latitude": 9.5,
                    "longitude": 47.1,
                }
            },
        ),
        ("UNLIMITED_LOAD_TYPE", {"model.shipments[0].loadDemands": {"kgs": {"amount": 1}}} | LIMIT),
        (
            "INTERCHANGEABLE_GOODS",
            {
                "model.shipments[0]": {
                    "pickups": [{"arrivalLocation": point(1)}],
                    "loadDemands": KG,
                },
                "model.shipments[1].loadDemands": KG,
            }
            | LIMIT,
        ),
        ("NO_EFFECT", {"model.vehicles[0].routeModifiers.avoidTolls": True}),
        ("NO_EFFECT", {"model.vehicles[0].travelMode": "WALKING"}),
        ("NO_EFFECT", {"model.shipments[0].deliveries[0].avoidUTurns": True}),
    ],
)
def test_a_likely_mistake_gets_one_warning(name, changes):
    assert [w.display_name for w in warnings_of(changed(town(), changes))] == [f"WARNING_{name}"]


def test_a_warning_about_a_load_type_names_it():
    misspelt = {"model.shipments[0].loadDemands": {"kgs": {"amount": 1}}} | LIMIT
    [warning] = warnings_of(changed(town(), misspelt))
    assert "the load type 'kgs'" in warning.message


def test_a_choice_about_distinct_goods_ends_that_warning():
    ends = {
        "delivery_lat": [47.1, None],
        "delivery_lng": [9.5, None],
        "pickup_lat": [None, 47.2],
        "pickup_lng": [None, 9.6],
        "load_kg": [1, 1],
    }
    choice = {"load_type": ["kg"], "distinct_goods": [False]}
    assert len(validate(sheets(ends, {"max_load_kg": [5]}))) == 1
    assert validate(sheets(ends, {"max_load_kg": [5]}, load_types=choice)) == []


def test_a_wrong_tag_is_told_in_the_same_round_as_other_errors():
    faults = {"model.vehicles[0].fixedCost": -1, "model.shipments[1].deliveries[0].tags": ["km15"]}
    with pytest.raises(ValidationError) as refusal:
        optimize_tours(changed(road(), faults))
    assert {(f.display_name, f.field_path) for f in refusal.value.findings} == {
        ("VEHICLE_INVALID_FIXED_COST", "model.vehicles[0].fixed_cost"),
        ("TAG_ERROR", "model.shipments[1].deliveries[0].tags"),
    }
    with pytest.raises(ValidationError) as refusal:
        optimize_tours(changed(road(), faults) | {"maxValidationErrors": 1})
    assert len(refusal.value.findings) == 1


def test_a_missing_cell_or_place_is_told_in_the_same_round_as_other_errors():
    named = {
        "delivery_lat": [None] * 2,
        "delivery_lng": [None] * 2,
        "delivery_place_id": ["x", "y"],
    }
    wrong = {"fixed_cost": [-1.0]}
    legs = {"origin": ["x", "x", "y"], "destination": ["x", "y", "y"], "duration_s": [0, 1, 0]}
    codes = [finding.display_name for finding in validate(sheets(named, wrong, matrices=legs))]
    assert codes == ["VEHICLE_INVALID_FIXED_COST", "MISSING_MATRIX_CELL"]
    codes = [finding.display_name for finding in validate(sheets(named, wrong))]
    assert codes == ["VEHICLE_INVALID_FIXED_COST", "UNKNOWN_PLACE", "UNKNOWN_PLACE"]


@pytest.mark.parametrize(
    ("tables", "column"),
    [
        ({"vehicles": {"max_load_kg": [900]}}, "max_load_kg"),
        ({"vehicles": {"profile": ["truck"]}}, "profile"),
        (
            {
                "shipments": {"delivery_tags": [["ramp"], None]},
                "transition_attributes": {"src_tag": ["ramp"], "dst_tag": ["rmap"], "cost": [1.0]},
            },
            "dst_tag",
        ),
    ],
)
def test_a_rule_of_a_sheet_that_meets_nothing_is_warned_of(tables, column):
    found = [(finding.display_name, finding.column) for finding in validate(sheets(**tables))]
    assert found == [("WARNING_NO_EFFECT", column)]
    assert validate(sheets(**tables), as_request=True) == []
