import json
import os
import threading

import numpy as np
import polars as pl
import pytest

from routeopt_tables.errors import Hint, InputError, RunError, hints_of
from routeopt_tables.evaluation import infeasible_shipments
from routeopt_tables.model import TimedRoute
from routeopt_tables.travel.roads import RoadTravel, cache, route_service
from routeopt_tables.travel.roads.terms import Profile
from tests.travel.roads.island import APART, EAST, MOUNTAIN, WEST, along_the_lane, model_of


def same(first, second):
    return np.array_equal(first.duration_s, second.duration_s) and np.array_equal(
        first.distance_m, second.distance_m
    )


def test_tables_are_split_to_fit_a_limit_that_is_not_known(tiny_url, tiny_map):
    model = model_of(along_the_lane(33), side_of_road=True)
    whole = RoadTravel(osm=tiny_map, cache_dir=tiny_map.parent).measure(model)
    assert same(RoadTravel(tiny_url).measure(model), whole)


def test_a_url_that_is_too_long_is_split_too(proxy, tiny_url):
    proxy.spoil = lambda path, *answer: (414, b"") if len(path) > 250 else answer
    model = model_of(along_the_lane(6))
    assert same(RoadTravel(proxy.url).measure(model), RoadTravel(tiny_url).measure(model))


def test_only_unseen_pairs_are_asked(proxy, tiny_url):
    def cells_asked(points, version="march"):
        model = model_of(points)
        legs = RoadTravel(proxy.url, map_version=version).measure(model)
        assert same(legs, RoadTravel(tiny_url, map_version=str(points)).measure(model))
        return proxy.take_cell_count()

    a, b, c, d = along_the_lane(4)
    assert cells_asked([a, b, b, a]) == 9
    assert cells_asked([b, a]) == 0
    assert cells_asked([c, a]) == 5
    assert cells_asked([c, b, a]) == 2
    assert cells_asked([d, c, b, a]) == 9
    assert cells_asked([a, b], version="april") == 9


def test_the_servers_own_version_keys_the_cache(proxy):
    for version, cells in (("1", 4), ("1", 0), ("2", 4)):
        stamp = b'{"data_version":"%s",' % version.encode()
        proxy.spoil = lambda path, status, body, stamp=stamp: (status, stamp + body[1:])
        RoadTravel(proxy.url).measure(model_of([EAST]))
        assert proxy.take_cell_count() == cells


def test_a_new_map_with_no_version_is_noticed(proxy, tiny_graph):
    model = model_of([EAST])
    before = RoadTravel(proxy.url).measure(model)
    with tiny_graph.serve(Profile("walking")) as proxy.target:
        assert RoadTravel(proxy.url).measure(model).duration_s.max() > before.duration_s.max()


def test_a_damaged_cache_is_asked_again_and_a_full_one_is_trimmed(proxy, tmp_path):
    roads = RoadTravel(proxy.url)
    model = model_of([EAST])
    before = roads.measure(model)
    [stored] = tmp_path.rglob("*.parquet")
    stored.write_bytes(stored.read_bytes()[:100])
    os.utime(stored, (0, 0))
    huge = stored.parents[1] / "another-map" / "legs.parquet"
    huge.parent.mkdir()
    with huge.open("wb") as sparse:
        sparse.truncate(cache.MAX_BYTES)
    assert same(roads.measure(model), before)
    assert not stored.exists() and len(list(stored.parent.iterdir())) == 1
    huge.unlink()


def test_a_cache_that_cannot_be_written_costs_only_a_warning(tiny_url, tmp_path, caplog):
    (tmp_path / "file").touch()
    assert (
        RoadTravel(tiny_url, cache_dir=tmp_path / "file").measure(model_of([EAST])).duration_s.any()
    )
    assert "not cached" in caplog.text


def changed(**fields):
    return lambda body: json.dumps(json.loads(body) | fields).encode()


@pytest.mark.parametrize(
    ("status", "spoil", "message"),
    [
        (503, bytes, "HTTP status 503, in 3 attempts"),
        (200, lambda body: b"<html>Sign in</html>", "no OSRM result"),
        (302, lambda body: b"", "HTTP status 302"),
        (200, lambda body: body[:50], "no OSRM result"),
        (200, lambda body: b"[" * 100_000, "no OSRM result"),
        (400, changed(code="InvalidQuery", message="why"), "InvalidQuery: why"),
        (400, changed(code="NoSegment"), "NoSegment"),
        (200, changed(durations=[[0]]), "malformed"),
        (200, changed(durations=[[0, -5], [5, 0]]), "malformed"),
        (200, changed(durations=[[0, "far"], [5, 0]]), "malformed"),
        (200, changed(distances=[[0, None], [5, 0]]), "malformed"),
        (200, changed(sources=None), "malformed"),
    ],
)
def test_nonsense_fails_clearly_and_is_not_cached(proxy, tmp_path, status, spoil, message):
    proxy.spoil = lambda path, *good: (status, spoil(good[1])) if "/table" in path else good
    with pytest.raises(RunError, match=message):
        RoadTravel(proxy.url).measure(model_of([EAST]))
    assert not list(tmp_path.rglob("*.par*"))


def test_a_server_that_does_not_answer_fails(proxy):
    given_up = threading.Event()
    proxy.spoil = lambda path, *answer: given_up.wait(60) and answer
    with pytest.raises(RunError, match=r"did not answer within 0\.05 s"):
        RoadTravel(proxy.url, timeout_s=0.05).measure(model_of([EAST]))
    given_up.set()


def test_a_passing_fault_is_tried_again(proxy):
    faults = [(502, b""), (429, b"")]
    proxy.spoil = lambda path, *answer: faults.pop() if faults else answer
    assert RoadTravel(proxy.url).measure(model_of([EAST])).duration_s.any()


def test_a_stop_that_the_server_will_not_snap_spoils_no_other(tiny_graph):
    model = model_of([MOUNTAIN, EAST])
    with tiny_graph.serve(Profile("driving"), "--default-radius", "100") as url:
        skipped = infeasible_shipments(model, RoadTravel(url).measure(model))
    assert skipped.select("shipment_id", "reason_code").rows() == [("0", "FAR_FROM_ROAD")]


def test_what_a_server_lacks_is_named(tiny_url):
    with pytest.raises(InputError, match="walking, and no OSRM server is given") as caught:
        RoadTravel(tiny_url).measure(model_of([EAST], [{"travel_mode": "WALKING"}]))
    assert hints_of(caught.value) == [Hint("osrm_for_mode", "walking")]
    with pytest.raises(InputError, match="cannot avoid ferry and toll"):
        fleet = [{"avoid_tolls": True, "avoid_ferries": True}]
        RoadTravel(tiny_url).measure(model_of([EAST], fleet))


def test_a_password_is_sent_but_never_shown(proxy):
    roads = RoadTravel(proxy.url.replace("//", "//me:secret@") + "/")
    roads.measure(model_of([EAST]))
    assert proxy.logins == {"Basic bWU6c2VjcmV0"}
    assert roads.description == f"roads from OSRM at {proxy.url}"


@pytest.mark.parametrize("url", ["localhost:5000", "ftp://127.0.0.1", "http://", "http://[::1"])
def test_an_address_must_be_a_url(url):
    with pytest.raises(InputError, match="must be a URL"):
        RoadTravel(url)


def test_lines_join_their_stops_and_leave_out_what_has_no_road(tiny_url):
    points = [*along_the_lane(4) * (route_service.MOST_LEGS // 4 + 1), EAST, APART]
    reached = len(points) - 1
    route = TimedRoute(0, 0, 0, range(len(points)), [0] * len(points))
    [drawn] = RoadTravel(tiny_url).draw(model_of(points), [route])
    assert np.allclose([line[0] for line in drawn[:reached]], [WEST, *points[:-2]], atol=2e-5)
    assert np.allclose([line[-1] for line in drawn[:reached]], points[:-1], atol=2e-5)
    assert drawn[reached:] == [(), ()]


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ("places.csv", "not a str"),
        (pl.DataFrame({"place_id": ["a"], "lat": [1.0], "lon": [1.0]}), "it lacks lng"),
        (pl.DataFrame({"place_id": ["a"], "lat": ["north"], "lng": [1.0]}), "of the types"),
    ],
)
def test_places_that_are_no_such_table_are_refused_at_once(tiny_url, places, message):
    with pytest.raises(InputError, match=message):
        RoadTravel(tiny_url, places=places)
