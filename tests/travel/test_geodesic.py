import math

import numpy as np
import polars as pl
import pytest

from routeopt_tables.errors import InputError
from routeopt_tables.model import TimedRoute, build_model
from routeopt_tables.travel import GeodesicTravel, TravelInputError
from routeopt_tables.travel.arcs import ArcMatrix
from routeopt_tables.travel.geodesic import MOST_HELD_PLACES
from routeopt_tables.travel.legs import MAX_LEGS

DEGREE_M = 111_195.08


def model_with(**shipments):
    tables = {
        "shipments": {"shipment_id": ["1", "2"], **shipments},
        "vehicles": {"vehicle_id": ["van"], "start_lat": [0.0], "start_lng": [179.5]},
        "places": {"place_id": ["mill"], "lat": [0.0], "lng": [-179.5]},
    }
    return build_model({name: pl.DataFrame(table) for name, table in tables.items()})


def test_identical_places_are_measured_once_across_the_date_line():
    model = model_with(
        delivery_place_id=["mill", None], delivery_lat=[None, 0.0], delivery_lng=[None, -179.5]
    )
    found = GeodesicTravel(10).measure(model)
    assert found.duration_s.tolist() == [[[0, 11120, 0], [11120, 0, 0], [0, 0, 0]]]
    assert found.distance_m[0, 0, 1] == pytest.approx(DEGREE_M)
    assert found.visit_destination.tolist() == [0, 0]
    assert found.vehicle_destination.tolist() == [2]


def test_a_visit_may_leave_from_another_place():
    model = model_with(
        delivery_place_id="mill",
        delivery_departure_lat=[1e-6, None],
        delivery_departure_lng=[-179.5, None],
    )
    found = GeodesicTravel().measure(model)
    between = found.distance_m[0, found.visit_origin, found.visit_destination[::-1]]
    assert between.tolist() == pytest.approx([DEGREE_M * 1e-6, 0])
    lines = GeodesicTravel().draw(model, [TimedRoute(0, 0, 0, [0, 1], [0, 0])])
    assert lines == [[((0, 179.5), (0, -179.5)), ((1e-6, -179.5), (0, -179.5)), ()]]


def test_stops_without_coordinates_are_all_named():
    model = model_with(delivery_place_id=["moon", None], delivery_duration_s=60)
    with pytest.raises(TravelInputError, match="shipment '1' is at 'moon'; add") as caught:
        GeodesicTravel().measure(model)
    assert [fault.kind for fault in caught.value.faults] == ["unknown_place", "no_location"]


@pytest.mark.parametrize("speed", [0.5, float("nan"), float("inf")])
def test_a_senseless_speed_is_refused(speed):
    with pytest.raises(InputError, match="at least 1"):
        GeodesicTravel(speed)


def model_of_places(count):
    """The vehicle's start is one of them."""
    lngs = np.linspace(0, 1, count - 1)
    ids = list(map(str, range(len(lngs))))
    return model_with(shipment_id=ids, delivery_lat=1.0, delivery_lng=lngs)


def test_only_up_to_a_limit_is_the_matrix_held_in_memory():
    held = GeodesicTravel().measure(model_of_places(MOST_HELD_PLACES))
    assert isinstance(held.duration_s, np.ndarray) and isinstance(held.distance_m, np.ndarray)
    lazy = GeodesicTravel().measure(model_of_places(MOST_HELD_PLACES + 1))
    assert isinstance(lazy.duration_s, ArcMatrix) and isinstance(lazy.distance_m, ArcMatrix)


def test_too_many_places_are_refused():
    with pytest.raises(InputError, match="smaller regions"):
        GeodesicTravel().measure(model_of_places(math.isqrt(MAX_LEGS) + 1))
