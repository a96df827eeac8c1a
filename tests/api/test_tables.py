"""Requests to tables and back."""

import re
from datetime import UTC, datetime

import polars as pl
import pytest
from google.maps import routeoptimization_v1 as api

from routeopt_tables import ValidationError, request_to_tables
from routeopt_tables.api.codec.messages import to_json
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.codec.shapes import REQUEST
from routeopt_tables.api.mapping.exporting import export_partition
from routeopt_tables.api.preparing import prepare_request
from routeopt_tables.model import build_model
from routeopt_tables.schema import MODEL_TABLES
from routeopt_tables.stages import measure, prepare
from routeopt_tables.travel import UNREACHABLE_S
from tests.api.everything import everything, everywhere
from tests.api.town import changed, road
from tests.oracles import tiny_model

# Validation refuses these, so no valid request sets them.
REFUSED = {
    "model.transition_attributes.distance_limit.max_meters",
    "model.vehicles.route_distance_limit.cost_per_kilometer_below_soft_max",
}


def leaves(descriptor, prefix=""):
    """The path of each field that holds a value, read from the API package alone."""
    for field in descriptor.fields:
        path, inner = prefix + field.name.removesuffix("_"), field.message_type
        if inner and inner.GetOptions().map_entry:
            inner = inner.fields_by_name["value"].message_type
        if inner and not inner.full_name.startswith("google.protobuf."):
            yield from leaves(inner, f"{path}.")
        else:
            yield path


def set_paths(value, path=""):
    if isinstance(value, list):
        return set().union(*(set_paths(item, path) for item in value))
    if not isinstance(value, dict):
        return {
            re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", path[1:].replace("*", ""))
        }
    is_map = path.endswith(("loadDemands", "loadLimits", "ForVisitType"))
    return set().union(
        *(set_paths(v, path + ("*" if is_map else f".{k}")) for k, v in value.items())
    )


FIELDS = set(leaves(api.OptimizeToursRequest.pb().DESCRIPTOR))
MODEL_FIELDS = {path for path in FIELDS if path.startswith("model.")}
CARRIED = {
    f"{message}.{path}".lstrip(".")
    for table in MODEL_TABLES.values()
    for message in table.api
    for column in table.own_columns
    for path in column.api_paths
}


def exported(tables):
    return to_json(export_partition(tables, None, None).request, REQUEST)


def test_every_field_of_the_model_has_a_column():
    assert set() == MODEL_FIELDS - CARRIED
    assert set() == CARRIED - FIELDS


def test_every_option_has_a_column():
    # Labels are resolved to ids on the way in, which leaves nothing of that option to keep.
    options = {path for path in FIELDS if "." not in path}
    assert options - CARRIED == {"interpret_injected_solutions_using_labels"}


def test_the_samples_set_every_field_of_the_model():
    assert MODEL_FIELDS - set_paths(everything()) - set_paths(everywhere()) == REFUSED


@pytest.mark.parametrize("request_", [everything(), everywhere(), road()], ids=range(3))
def test_a_request_comes_back_whole(request_):
    assert exported(request_to_tables(request_)) == request_


def test_ids_are_the_labels_only_if_those_are_unique():
    tables = request_to_tables(changed(road(), {"model.shipments[2].label": "a"}))
    assert tables["shipments"].select("shipment_id", "label").rows() == [
        ("0", "a"),
        ("1", "b"),
        ("2", "a"),
    ]
    assert tables["vehicles"]["vehicle_id"].to_list() == ["van", "truck"]


def test_the_default_horizon_is_written_out():
    rules = request_to_tables({})["global_rules"].select("global_start_time", "global_end_time")
    assert rules.rows() == [tuple(datetime(year, 1, 1, tzinfo=UTC) for year in (1970, 1971))]


def test_costs_for_all_vehicles_get_their_ids():
    tables = request_to_tables(changed(road(), {"model.shipments[1].costsPerVehicle": [0, 4]}))
    assert tables["costs_per_vehicle"].rows() == [("b", "van", 0), ("b", "truck", 4)]


def test_named_places_are_exported_as_coordinates():
    tables = {
        "shipments": pl.DataFrame(
            {"shipment_id": ["a"], "delivery_place_id": ["shop"], "delivery_side_of_road": [True]}
        ),
        "vehicles": pl.DataFrame({"vehicle_id": ["van"], "start_place_id": ["shop"]}),
        "places": pl.DataFrame({"place_id": ["shop"], "lat": [47.0], "lng": [9.0]}),
        "load_types": pl.DataFrame({"load_type": ["kg"], "distinct_goods": [True]}),
    }
    model, where = exported(tables)["model"], {"latitude": 47, "longitude": 9}
    waypoint = {"location": {"latLng": where}, "sideOfRoad": True}
    assert model["shipments"] == [{"label": "a", "deliveries": [{"arrivalWaypoint": waypoint}]}]
    assert model["vehicles"] == [{"label": "van", "startLocation": where}]
    assert "'kg' is interchangeable" in export_partition(tables, None, None).notes[0]


def every_leg(problem):
    legs = measure(problem)
    return [
        [
            (legs.duration_s[profile, a, b], legs.distance_m[profile, a, b])
            for a in (start, *legs.visit_origin)
            for b in (*legs.visit_destination, end)
        ]
        for profile, start, end in zip(
            legs.vehicle_profile, legs.vehicle_origin, legs.vehicle_destination, strict=True
        )
    ]


@pytest.mark.parametrize("seed", range(6))
def test_exported_tables_travel_as_they_did(seed):
    tables = tiny_model(seed)
    _, again = prepare_request(read_request(exported(tables)))
    assert every_leg(again) == every_leg(prepare(build_model(tables)))


def test_a_matrix_may_hold_its_names_as_categories():
    tables = request_to_tables(everything())
    tables["matrices"] = tables["matrices"].cast({pl.String: pl.Categorical})
    assert exported(tables) == everything()
    tables["matrices"] = tables["matrices"].with_columns(duration_s=29 - pl.int_range(pl.len()))
    with pytest.raises(ValidationError) as caught:
        exported(tables)
    assert caught.value.findings[0].field_path.endswith("matrices[1].rows[3].durations[2]")


def test_place_ids_and_profiles_become_tags():
    legs = [("bike", "x", "y", 9), (None, "x", "y", 5), ("bike", "y", "x", 8), (None, "y", "z", 4)]
    tables = {
        "shipments": pl.DataFrame({"shipment_id": ["a"], "delivery_place_id": ["y"]}),
        "vehicles": pl.DataFrame(
            {"vehicle_id": ["1", "2"], "start_place_id": ["x", "x"], "profile": ["bike", None]}
        ),
        "matrices": pl.DataFrame(
            legs, ["profile", "origin", "destination", "duration_s"], orient="row"
        ),
    }
    request = exported(tables)
    assert every_leg(prepare_request(read_request(request))[1]) == every_leg(
        prepare(build_model(tables))
    )
    bike = request["model"]["durationDistanceMatrices"][0]
    assert bike["rows"][0] == {"durations": ["9s", "0s", f"{UNREACHABLE_S}s"]}
