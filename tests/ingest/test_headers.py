import polars as pl
import pytest

from routeopt_tables import InputError
from routeopt_tables.ingest.columns.near_miss import intended_column
from routeopt_tables.schema import MODEL_TABLES
from tests.ingest.reading import read, read_batch, read_cells, utc


@pytest.mark.parametrize(
    ("table", "typed", "meant"),
    [
        ("shipments", "delivery_lattest", "delivery_latest"),
        ("shipments", "delivrey_earliest", "delivery_earliest"),
        ("shipments", "deliverylatest", "delivery_latest"),
        ("shipments", "latest_delivery", "delivery_latest"),
        ("shipments", "delivery_duration", "delivery_duration_s"),
        ("shipments", "delivery_duration_min", "delivery_duration_s"),
        ("shipments", "delivery_longitude", "delivery_lng"),
        ("shipments", "latitude", "delivery_lat"),
        ("shipments", "laod_kg", "load_kg"),
        ("shipments", "allowed_vehicle", "allowed_vehicles"),
        ("shipments", "penalty", "penalty_cost"),
        ("shipments", "window_end", "delivery_latest"),
        ("vehicles", "capacity", "max_load_kg, with the load type as its last word"),
        ("vehicles", "max_lod_kg", "max_load_kg"),
        ("vehicles", "capacity_kg", "max_load_kg"),
        ("vehicles", "cost_per_km", "cost_per_kilometer"),
        ("vehicles", "max_distance_km", "max_distance_m"),
    ],
)
def test_a_near_miss_has_its_suggestion(table, typed, meant):
    assert intended_column(typed, MODEL_TABLES[table]) == meant


@pytest.mark.parametrize(
    "name",
    [
        *("customer", "delivery_date", "delivery_note", "delivery_city", "pickup_address"),
        *("phone", "status", "shipment_no", "revenue", "road_name", "lead_time", "notes", "date"),
    ],
)
def test_a_column_of_the_users_own_is_no_near_miss(name):
    assert intended_column(name, MODEL_TABLES["shipments"]) is None


def test_a_near_miss_stops_the_load_unless_it_is_kept(desk):
    with pytest.raises(
        InputError, match=r"did you mean delivery_latest\?.*--keep delivery_lattest"
    ):
        read_cells(desk, delivery_lattest=["08:00"])
    kept = read_cells(desk, flags={"keep": ("delivery_lattest",)}, delivery_lattest=["08:00"])
    assert kept == {"delivery_lattest": ["08:00"]}


def test_another_tools_name_may_stand_beside_our_own(desk):
    assert read_cells(desk, window_end=["9"], delivery_latest=["09:00"])["window_end"] == ["9"]


def test_a_column_that_only_looks_like_a_load_can_be_kept(desk):
    path = desk.write("shipments.csv", "shipment_id,delivery_place_id,Load ID\na,x,L-7\n")
    with pytest.raises(InputError, match=r"column Load ID: 'L-7' is not a number.*--keep"):
        read(path)
    assert read(path, keep=("load_id",))["own_load_id"].to_list() == ["L-7"]
    numbered = pl.read_csv(path).with_columns(pl.lit(7).alias("Load ID"))
    numbered.write_parquet(path := path.with_suffix(".parquet"))
    assert read(path, keep=("load_id",))["own_load_id"].to_list() == [7]


APP_SHIPMENTS = """\
label,deliveryArrivalWaypoint,deliveryDuration,deliveryEndTime,loadDemand1Type,loadDemand1Value,\
loadDemand2Type,loadDemand2Value,allowedVehicleIndices
A,"47.1, 9.5",60,2027-03-15T09:00:00.000Z,kg,5,boxes,2,"0,1"
B,"Landstrasse 1,  Schaan",90,,boxes,3,,,1
"""
APP_VEHICLES = """\
label,travelMode,startWaypoint,unloadingPolicy,startTimeWindowStartTime,loadLimit1Type,loadLimit1Value
van,DRIVING,"47.2, 9.4",UNLOADING_POLICY_UNSPECIFIED,2027-03-15T06:00:00Z,kg,100
bike,,,,,,
"""


def test_the_sheets_of_the_fleet_routing_app(desk):
    paths = [
        desk.write("shipmentsSample.csv", APP_SHIPMENTS),
        desk.write("vehiclesSample.csv", APP_VEHICLES),
    ]
    with pytest.raises(InputError, match="row 3, column deliveryArrivalWaypoint: 'Landstrasse 1"):
        read(*paths)
    paths.append(desk.write("places.csv", "place_id,lat,lng\nlandstrasse 1 schaan,47.16,9.51"))
    names = ["shipment_id", "delivery_lat", "delivery_duration_s", "delivery_latest", "load_kg"]
    assert read(*paths).select(*names, "load_boxes", "allowed_vehicles").rows() == [
        ("A", 47.1, 60, utc(15, 9), 5, 2, ["van", "bike"]),
        ("B", 47.16, 90, None, None, 3, ["bike"]),
    ]
    fleet = read(*paths, table="vehicles")
    names = ["vehicle_id", "start_lng", "start_earliest", "max_load_kg", "unloading_policy"]
    assert fleet.select(names).row(0) == ("van", 9.4, utc(15, 6), 100, None)


def test_googles_samples_lack_only_their_addresses(shared, desk):
    samples = [shared / f"google/{name}Sample.csv" for name in ("shipments", "vehicles")]
    with pytest.raises(InputError) as refusal:
        read(*samples)
    lines = str(refusal.value).splitlines()[1:]
    addresses = {line.split("'")[1] for line in lines}
    assert len(addresses) == 7 and all("is not in places" in line for line in lines)
    rows = "".join(f'"{address}",47.6,-122.3\n' for address in addresses)
    batch = read_batch(*samples, desk.write("places.csv", "place_id,lat,lng\n" + rows))
    assert [notice.rpartition(": ")[2] for notice in batch.notices if "SQL" in notice] == [
        "pickup_address, delivery_address",
        "start_address, end_address",
    ]
