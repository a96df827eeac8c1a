"""Straight lines between many places are computed as they are read, and must act as a matrix."""

import random

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from routeopt_tables import stages
from routeopt_tables.model import build_model
from routeopt_tables.settings import Settings
from routeopt_tables.travel import GeodesicTravel, geodesic
from routeopt_tables.travel.arcs import ArcMatrix, unit_vectors
from tests.oracles.rows import to_tables
from tests.solver.solving import town

DEGREE_M = 111_195.08


def test_cells_are_read_as_from_an_array():
    vectors = unit_vectors([(0, 0), (0, 1), (0, 180)])
    meters, seconds = ArcMatrix(vectors), ArcMatrix(vectors, 10)
    assert seconds[0, 0, 1] == 11_120
    assert meters[0, 0, np.arange(4)] == pytest.approx([0, DEGREE_M, 180 * DEGREE_M, 0])
    assert seconds[np.zeros(2, int), 1, 0].tolist() == [11_120, 11_120]
    assert not meters[0, -1, np.arange(4)].any()


def test_the_whole_matrix_has_the_same_cells():
    rng = np.random.default_rng(0)
    arcs = ArcMatrix(unit_vectors(rng.uniform(-80, 80, (600, 2))), 7)
    whole, places = np.asarray(arcs), np.arange(601)
    assert (whole.shape, whole.dtype) == (arcs.shape, np.int32)
    assert (whole[0] == arcs[0, places[:, None], places]).all()


def test_seconds_and_metres_computed_together_are_those_computed_apart():
    vectors = unit_vectors(np.random.default_rng(0).uniform(-80, 80, (600, 2)))
    places = np.arange(601)
    together = ArcMatrix(vectors, 7).with_distances()
    for whole, arcs in zip(together, (ArcMatrix(vectors, 7), ArcMatrix(vectors)), strict=True):
        assert whole.tobytes() == arcs[0, places[:, None], places].tobytes()


class LazyTravel(GeodesicTravel):
    def measure(self, model):
        return geodesic.lazy_legs(model, self.meters_per_second)


def continent():
    """Legs from metres to thousands of kilometres, open ends, and a shipment out of reach."""
    rng = random.Random(0)
    shipments = [
        {
            "shipment_id": f"s{number}",
            "delivery_lat": 40 + rng.random() * 10 ** rng.uniform(-4, 1.3),
            "delivery_lng": rng.random() * 10 ** rng.uniform(-4, 1.3),
        }
        for number in range(60)
    ]
    shipments.append({"shipment_id": "far", "delivery_lat": -40.0, "delivery_lng": 180.0})
    truck = {"start_lat": 40.0, "start_lng": 0.0, "cost_per_kilometer": 1.0}
    vehicles = [{"vehicle_id": name, "max_distance_m": 5_000_000} | truck for name in "abc"]
    return to_tables({"shipments": shipments, "vehicles": vehicles})


def in_traffic():
    traffic = pl.DataFrame({"speed_factor": [0.5], "timezone": ["UTC"]})
    options = pl.DataFrame({"consider_road_traffic": [True]})
    return town(30) | {"speed_factors": traffic, "request_options": options}


@pytest.mark.parametrize("tables", [lambda: town(450), continent, in_traffic])
def test_a_plan_is_the_same_with_and_without_a_matrix(tables):
    settings = Settings(workers=2)
    controls = stages.RunControls(work=5_000_000)
    held = stages.make_plan(tables(), settings, controls, travel=GeodesicTravel(9))
    travel = LazyTravel(9)
    assert isinstance(travel.measure(build_model(tables())).duration_s, ArcMatrix)
    worked_out = stages.make_plan(tables(), settings, controls, travel=travel)
    assert held.visits.height >= 30
    for name in ("visits", "transitions", "skipped_shipments", "costs"):
        assert_frame_equal(worked_out.tables[name], held.tables[name])
