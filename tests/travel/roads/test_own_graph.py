import subprocess
import sys
from itertools import product
from urllib.parse import urlsplit

import pytest

from routeopt_tables.errors import InputError, RunError
from routeopt_tables.evaluation import evaluate, infeasible_shipments
from routeopt_tables.model import TimedRoute
from routeopt_tables.travel import UNREACHABLE_S
from routeopt_tables.travel.roads import RoadTravel, graph
from tests.travel.roads.island import (
    APART,
    EAST,
    ISLE,
    MOUNTAIN,
    NODES,
    WAYS,
    WEST,
    model_of,
    write_map,
)


@pytest.fixture
def roads(tiny_map):
    return RoadTravel(osm=tiny_map, cache_dir=tiny_map.parent)


def outward(legs, array="duration_s"):
    cells = legs.vehicle_profile, legs.vehicle_origin, legs.visit_destination[0]
    return getattr(legs, array)[cells].tolist()


def way_taken(line):
    return next((name for name in ("motorway", "toll", "lane") if NODES[name] in line), "ferry")


def test_every_combination_of_avoided_roads(roads):
    names = "avoid_highways", "avoid_tolls", "avoid_ferries"
    fleet = [dict(zip(names, flags, strict=True)) for flags in product([False, True], repeat=3)]
    model = model_of([EAST], fleet)
    lines = roads.draw(model, [TimedRoute(vehicle, 0, 0, [0], [0]) for vehicle in range(8)])
    assert [way_taken(legs[0]) for legs in lines] == [
        *["motorway"] * 4,
        "toll",
        "toll",
        "ferry",
        "lane",
    ]
    seconds = outward(roads.measure(model))
    assert seconds[0] == seconds[3] < seconds[4] == seconds[5] < seconds[6] < seconds[7]


def test_an_avoided_ferry_is_taken_where_there_is_no_other_way(roads):
    model = model_of([ISLE], [{}, {"avoid_ferries": True}])
    free, avoiding = outward(roads.measure(model))
    assert free == avoiding < UNREACHABLE_S
    [[there, back]] = roads.draw(model, [TimedRoute(1, 0, 0, [0], [0])])
    assert (there[0], there[-1], back[-1]) == (WEST, ISLE, WEST)


def test_walkers_walk(roads):
    legs = roads.measure(model_of([(47.0, 8.999)], [{}, {"travel_mode": "WALKING"}]))
    assert outward(legs, "distance_m") == pytest.approx([304, 304], abs=2)
    assert outward(legs) == pytest.approx([304 / (25 / 3.6), 304 / (5 / 3.6)], abs=2)


@pytest.mark.parametrize(
    ("visit", "turns_first"),
    [
        ({"heading": 90}, False),
        ({"heading": 270}, True),
        ({"side_of_road": True, "lat": 46.9999}, False),
        ({"side_of_road": True, "lat": 47.0001}, True),
    ],
)
def test_a_stop_on_the_far_side_is_passed_and_approached_from_behind(roads, visit, turns_first):
    [direct] = outward(roads.measure(model_of([EAST])), "distance_m")
    [asked] = outward(roads.measure(model_of([EAST], **visit)), "distance_m")
    to_the_dead_end_and_back = 6848
    assert asked - direct == pytest.approx(to_the_dead_end_and_back * turns_first, abs=5)


@pytest.mark.parametrize("avoids", [False, True])
def test_a_vehicle_that_avoids_a_u_turn_drives_on(roads, avoids):
    model = model_of([(46.9999, EAST[1])], avoid_u_turns=avoids)
    [[_, back]] = roads.draw(model, [TimedRoute(0, 0, 0, [0], [0])])
    assert (NODES["e0"] in back) == avoids


def test_stops_that_no_road_serves_are_told_apart(roads):
    model = model_of([EAST, APART, MOUNTAIN])
    reasons = infeasible_shipments(model, roads.measure(model)).select("shipment_id", "reason_code")
    assert reasons.rows() == [("1", "UNREACHABLE"), ("2", "FAR_FROM_ROAD")]
    lost = model_of([EAST], [{"start_lat": MOUNTAIN[0]}])
    skipped = evaluate(lost, roads.measure(lost), []).tables["skipped_shipments"]
    assert skipped["reason_code"].to_list() == ["DEPOT_FAR_FROM_ROAD"]


def test_a_changed_file_is_a_new_map_and_a_known_one_needs_no_server(osrm, tmp_path, monkeypatch):
    path, model = write_map(tmp_path / "it's a map.osm"), model_of([EAST])
    [before] = outward(RoadTravel(osm=path).measure(model))
    write_map(path, [way for way in WAYS if "motorway" not in way[0]])
    [after] = outward(RoadTravel(osm=path).measure(model))
    monkeypatch.delattr(graph.OwnGraph, "serve")
    assert before < after == outward(RoadTravel(osm=path).measure(model))[0]


def test_a_file_that_is_no_map_leaves_no_graph(osrm, tmp_path):
    path = tmp_path / "broken.osm.pbf"
    path.write_text("not a map")
    with pytest.raises(RunError, match=r"not build a road graph of .*broken\.osm\.pbf"):
        RoadTravel(osm=path).measure(model_of([EAST]))
    assert not [entry for entry in (tmp_path / "roads" / "graphs").iterdir() if entry.is_dir()]


def test_without_osrm_the_message_says_what_is_needed(tmp_path, monkeypatch):
    monkeypatch.delenv(graph.HOME_VARIABLE, raising=False)
    monkeypatch.setattr(graph.importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"extra `roads`.*Python 3\.12"):
        RoadTravel(osm=write_map(tmp_path / "map.osm"))


def test_the_server_ends_with_its_context(tiny_graph):
    with tiny_graph.serve(graph.Profile("driving")) as url:
        assert urlsplit(url).hostname == "127.0.0.1"
    with pytest.raises(RunError, match="cannot be reached"):
        RoadTravel(url).measure(model_of([EAST]))


def test_a_tethered_command_ends_when_its_input_closes():
    tether = graph.Path(graph.__file__).with_name("tether.py")
    command = [sys.executable, "-I", tether, sys.executable, "-c", "import time; time.sleep(60)"]
    assert subprocess.run(command, input=b"", timeout=30).returncode != 0
