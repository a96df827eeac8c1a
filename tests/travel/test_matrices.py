import pickle

import polars as pl
import pytest

from routeopt_tables import stages
from routeopt_tables.model import build_model
from routeopt_tables.travel import UNREACHABLE_S, MatrixTravel, TravelInputError, matrices
from routeopt_tables.validation import ValidationError

ROWS = [
    (None, "depot", "a", 10, 100.0),
    (None, "a", "depot", 11, 110.0),
    (None, "depot", "b", 20, 200.0),
    (None, "b", "depot", 21, None),
    (None, "a", "b", 30, 300.0),
    (None, "b", "a", 2**40, 310.0),
    (None, "a", "elsewhere", 1, 1.0),
]
SHIPMENTS = {"shipment_id": ["1", "2"], "delivery_place_id": ["a", "b"]}
VEHICLES = {"vehicle_id": ["van"], "start_place_id": ["depot"], "end_place_id": ["depot"]}


def measure(rows=ROWS, shipments=SHIPMENTS, vehicles=VEHICLES):
    names = ["profile", "origin", "destination", "duration_s", "distance_m"]
    tables = {
        "matrices": pl.DataFrame(rows, schema=names, orient="row"),
        "shipments": pl.DataFrame(shipments),
        "vehicles": pl.DataFrame(vehicles),
    }
    return MatrixTravel().measure(build_model(tables))


def faults_of(**changes):
    with pytest.raises(TravelInputError) as caught:
        measure(**changes)
    error = pickle.loads(pickle.dumps(caught.value))
    return [(fault.kind, fault.row, fault.column, fault.values) for fault in error.faults]


@pytest.mark.parametrize("unused_rows", [0, matrices.ROWS_PER_SLICE])
def test_legs_are_directed_and_a_huge_one_is_unreachable(unused_rows):
    legs = measure(ROWS[:3] + ROWS[-1:] * unused_rows + ROWS[3:])
    origins = [*legs.visit_origin, *legs.vehicle_origin]
    destinations = [*legs.visit_destination, *legs.vehicle_destination]
    assert legs.duration_s[0][origins][:, destinations].tolist() == [
        [0, 30, 11],
        [UNREACHABLE_S, 0, 21],
        [10, 20, 0],
    ]
    assert legs.distance_m[0, origins, destinations[2]].tolist() == [110, 0, 0]


def test_tags_name_places_and_a_vehicle_end_with_none_is_open():
    legs = measure(
        shipments={"shipment_id": ["1"], "delivery_tags": [["cold", "b"]]},
        vehicles={"vehicle_id": ["van"], "start_tags": [["depot"]], "end_tags": [["home"]]},
    )
    assert legs.duration_s[0, legs.vehicle_origin[0], legs.visit_destination[0]] == 20
    assert legs.duration_s[0, legs.visit_origin[0], legs.vehicle_destination[0]] == 0


def test_a_profile_is_stated_or_a_start_tag_or_the_default():
    slow = [("bike", a, b, 3 * seconds, metres) for _, a, b, seconds, metres in ROWS]
    fleet = {
        "vehicle_id": ["x", "y", "z"],
        "start_place_id": "depot",
        "profile": ["bike", None, None],
        "start_tags": [None, ["bike"], None],
    }
    legs = measure(ROWS + slow, vehicles=fleet)
    first = legs.duration_s[legs.vehicle_profile, legs.vehicle_origin, legs.visit_destination[0]]
    assert first.tolist() == [30, 30, 10]
    assert faults_of(rows=slow, vehicles=fleet) == [("no_profile", 2, "start_tags", ())]


def test_a_missing_leg_is_named():
    assert faults_of(rows=ROWS[1:]) == [("missing_cell", None, "origin", ("depot", "a"))]


def test_a_place_that_the_table_lacks_is_blamed_once_a_side():
    assert faults_of(shipments=SHIPMENTS | {"delivery_place_id": ["a", "c"]}) == [
        ("no_origin", 1, "place_id", ("c",)),
        ("no_destination", 1, "place_id", ("c",)),
    ]


def test_an_ignored_shipment_needs_no_legs():
    shipments = SHIPMENTS | {"delivery_place_id": ["a", "c"], "ignore": [False, True]}
    assert measure(shipments=shipments).duration_s.min() == 0


def test_two_known_tags_are_ambiguous():
    faults = faults_of(shipments={"shipment_id": ["1"], "delivery_tags": [["a", "b"]]})
    assert [fault[0] for fault in faults] == ["ambiguous_origin", "ambiguous_destination"]


def test_a_repeated_row_must_agree():
    assert measure(ROWS + ROWS).duration_s.tolist() == measure().duration_s.tolist()
    [(kind, _, _, names)] = faults_of(rows=[*ROWS, (None, "a", "b", 31, 300.0)])
    assert (kind, names) == ("conflicting_cell", ("a", "b"))


def test_names_may_be_categories():
    names = ["profile", "origin", "destination", "duration_s", "distance_m"]
    rows = [*ROWS, ("bike", "a", "b", 1, 1.0), (None, "a", "b", 31, 300.0)]
    table = pl.DataFrame(rows, names, orient="row").cast({pl.String: pl.Categorical})
    tables = {"shipments": pl.DataFrame(SHIPMENTS), "vehicles": pl.DataFrame(VEHICLES)}
    model = build_model(tables | {"matrices": table.head(-1)})
    assert model["matrices"]["origin"].dtype == pl.Categorical
    assert MatrixTravel().measure(model).duration_s.tolist() == measure().duration_s.tolist()
    with pytest.raises(ValidationError, match="differing rows for the leg from 'a' to 'b'"):
        stages.measure(stages.prepare(build_model(tables | {"matrices": table})))


def test_an_empty_model_has_only_nowhere():
    assert MatrixTravel().measure(build_model({})).duration_s.tolist() == [[[0]]]
