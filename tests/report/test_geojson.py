import json

import polyline
import pytest

from routeopt_tables.report import to_geojson
from tests.report.plans import MARKUP, street_scene

STRAIGHT = [[9, 47], [9.01, 47.01], [9.03, 47.09], [9, 47]]


def features(**changes):
    return json.loads(to_geojson(street_scene(**changes)))["features"]


def test_routes_visits_and_skips_are_features():
    found = features()
    kinds = [feature["properties"]["kind"] for feature in found]
    assert kinds == ["route", "visit", "visit", "route", "visit", "skipped"]
    assert found[0]["geometry"] == {"type": "LineString", "coordinates": STRAIGHT}
    assert found[1]["properties"]["start_time"] == "1970-01-01T00:11:00+00:00"
    assert found[1]["properties"]["name"] == MARKUP
    assert found[5]["geometry"] == {"type": "Point", "coordinates": [9.01, 47.01]}


@pytest.mark.parametrize(
    ("stored", "drawn"),
    [(polyline.encode([(47, 9), (48, 10)]), [[9, 47], [10, 48]]), ("no line", STRAIGHT)],
)
def test_a_route_follows_its_polyline_if_that_can_be_read(stored, drawn):
    assert features(polyline=stored)[0]["geometry"]["coordinates"] == drawn


def test_what_has_no_coordinates_has_no_geometry():
    assert [feature["geometry"] for feature in features(places=[])] == [None] * 6
