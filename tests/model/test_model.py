from datetime import UTC, datetime

import polars as pl

from routeopt_tables.model import Cell, build_model
from routeopt_tables.schema import MODEL_TABLES


def at(hour):
    return datetime(2027, 3, 15, hour, tzinfo=UTC)


def flat_tables():
    shipments = {
        "shipment_id": ["a", "b"],
        "customer": ["x", "y"],
        "pickup_lat": [None, 1.0],
        "pickup_lng": [None, 2.0],
        "pickup_duration_s": [0, 60],
        "pickup_load_kg": [None, 5],
        "delivery_lat": [3.0, 4.0],
        "delivery_lng": [3.0, 4.0],
        "delivery_latest": [at(12), None],
        "load_kg": [10, None],
        "load_cold_boxes": [1, 2],
        "allowed_vehicles": [None, ["van", "nobody"]],
    }
    vehicles = {
        "vehicle_id": ["van"],
        "start_earliest": [at(7)],
        "max_load_kg": [0],
        "soft_max_load_cold_boxes": [3],
        "break_duration_s": [0],
    }
    return {"shipments": pl.DataFrame(shipments), "vehicles": pl.DataFrame(vehicles)}


def test_flat_columns_become_rows():
    model = build_model(flat_tables())
    visits = model["visit_requests"].select("shipment_id", "kind", "visit_index", "lat")
    assert visits.rows() == [
        ("a", "delivery", 0, 3.0),
        ("b", "pickup", 1, 1.0),
        ("b", "delivery", 2, 4.0),
    ]
    assert model["load_demands"].select(
        "shipment_id", "visit_index", "load_type", "load"
    ).rows() == [
        ("a", None, "kg", 10),
        ("a", None, "cold_boxes", 1),
        ("b", None, "cold_boxes", 2),
        ("b", 1, "kg", 5),
    ]
    limits = model["load_limits"].select("load_type", "max_load", "soft_max_load")
    assert limits.rows() == [("kg", 0, None), ("cold_boxes", None, 3)]
    assert model["break_requests"].is_empty()


def test_further_rows_follow_the_flat_ones():
    more = {"shipment_id": ["a"], "kind": ["delivery"], "lat": [9.0], "earliest": [at(14)]}
    model = build_model(flat_tables() | {"visit_requests": pl.DataFrame(more)})
    windows = model["visit_windows"].select("visit_index", "alternative", "earliest", "latest")
    assert windows.rows() == [(0, 0, None, at(12)), (1, 1, at(14), None)]


def test_a_value_knows_the_cell_that_it_came_from():
    model = build_model(flat_tables())
    assert model.source_of("visit_windows", 0, "latest") == Cell("shipments", 0, "delivery_latest")
    assert model.source_of("load_demands", 3, "load") == Cell("shipments", 1, "pickup_load_kg")


def test_an_unknown_id_gets_a_null_index():
    allowed = build_model(flat_tables())["shipments"]["allowed_vehicle_indices"]
    assert allowed.to_list() == [None, [0, None]]


def test_the_horizon_covers_the_day_and_every_stated_time():
    model = build_model(flat_tables(), day_start=at(1))
    assert (model.start, model.end) == (at(1).timestamp(), at(12).timestamp() + 86_400)


def test_no_tables_make_an_empty_model():
    model = build_model({})
    assert all(model[name].is_empty() for name in MODEL_TABLES)
    assert model.global_rules["max_active_vehicles"] is None
