"""Roads as users meet them: through the commands, a warehouse and requests."""

import json
from pathlib import Path

import polyline
import pytest
from click.testing import CliRunner

from routeopt_pipelines.cli import main
from routeopt_tables import RoadTravel, plan_routes
from tests.api.service.running import serving
from tests.manual import example_in
from tests.refereeing import judge
from tests.travel.roads.island import APART, EAST, MOUNTAIN, NODES, WEST, tables_of

DAY = ("--date", "2027-03-15")


@pytest.fixture
def routeopt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, exit_code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == exit_code, result.output
        return result.stderr if exit_code else result.stdout

    return run


def request(**options):
    visit = {"arrivalWaypoint": {"placeId": "mill", "vehicleStopover": True}}
    van = {"startLocation": {"latitude": WEST[0], "longitude": WEST[1]}, "costPerHour": 60}
    van["startTimeWindows"] = [{"endTime": "2027-03-15T06:30:00Z"}]
    model = {
        "globalStartTime": "2027-03-15T06:00:00Z",
        "globalEndTime": "2027-03-15T18:00:00Z",
        "shipments": [{"deliveries": [visit]}],
        "vehicles": [van],
    }
    return {"model": model, **options}


@pytest.fixture
def solve_on_roads(routeopt, tiny_url):
    Path("places.csv").write_text(f"place_id,lat,lng\nmill,{EAST[0]},{EAST[1]}\n")

    def solve(asked, *flags):
        Path("request.json").write_text(json.dumps(asked))
        flags = "--osrm", tiny_url, "--places", "places.csv", *flags
        routeopt("solve", "request.json", "-o", "response.json", *flags)
        response = json.loads(Path("response.json").read_text())
        if "refreshDetailsRoutes" not in asked:
            routeopt("check", "request.json", "response.json", *flags)
            judge(asked, response)
        return response

    return solve


def test_a_request_gets_polylines_and_hears_what_it_does_not_get(solve_on_roads):
    response = solve_on_roads(request(populateTransitionPolylines=True, considerRoadTraffic=True))
    [route] = response["routes"]
    assert NODES["motorway"] in polyline.decode(route["transitions"][0]["routePolyline"]["points"])
    assert route["transitions"][0]["trafficInfoUnavailable"]
    warnings = " ".join(error["errorMessage"] for error in response["validationErrors"])
    assert all(words in warnings for words in ("route tokens", "live traffic", "vehicle_stopover"))

    [refreshed] = solve_on_roads(request(populatePolylines=True, refreshDetailsRoutes=[route]))[
        "routes"
    ]
    assert NODES["motorway"] in polyline.decode(refreshed["routePolyline"]["points"])


def test_the_manuals_traffic_slows_a_request_that_considers_it(solve_on_roads):
    Path("traffic.csv").write_text(example_in("roads", "csv"))
    free, slow = (
        solve_on_roads(request(considerRoadTraffic=considers), "--speed-factors", "traffic.csv")
        for considers in (False, True)
    )
    assert slow["metrics"]["totalCost"] == pytest.approx(
        free["metrics"]["totalCost"] / 0.6, abs=0.02
    )
    assert "trafficInfoUnavailable" not in slow["routes"][0]["transitions"][0]


def test_a_night_on_roads_outlives_its_server(routeopt, proxy):
    for name, frame in tables_of([EAST, APART, MOUNTAIN], [{"cost_per_hour": 60}]).items():
        frame.write_csv(f"{name}.csv")
    routeopt("load", "shipments.csv", "vehicles.csv", *DAY, "--region", "north")
    routeopt("run", *DAY, "--osrm", proxy.url)
    reasons = routeopt("sql", "SELECT reason_code FROM skipped_shipments", "--format", "csv")
    assert reasons.split()[1:] == ["UNREACHABLE", "FAR_FROM_ROAD"]
    [stored] = Path("warehouse").rglob("report.html")
    assert Path(routeopt("report", *DAY).strip()).read_bytes() == stored.read_bytes()

    proxy.spoil = lambda path, *answer: (500, b"")
    assert "HTTP status 500" in routeopt("run", *DAY, "--osrm", proxy.url, exit_code=1)
    assert "the same plan" in routeopt("replay", stored.parent.name)
    drawn = json.loads(routeopt("report", *DAY, "--format", "geojson", "-o", "-"))
    assert list(NODES["motorway"][::-1]) in drawn["features"][0]["geometry"]["coordinates"]


def test_a_scenario_travels_on_roads_and_shows_no_password(routeopt, proxy):
    for name, frame in tables_of([EAST], [{"cost_per_hour": 60}]).items():
        frame.write_csv(f"{name}.csv")
    scope = *DAY, "--region", "north"
    routeopt("load", "shipments.csv", "vehicles.csv", *scope)
    url = proxy.url.replace("//", "//me:hunter2@")
    Path("warehouse/routeopt.toml").write_text(f'osrm = "{url}"')
    routeopt("run", *DAY)
    slow = "vehicles=SELECT *, 2 AS travel_duration_multiple FROM vehicles"
    routeopt("scenario", "slow", *scope, "--set", slow)
    ratios = (
        "SELECT scenario_hours / current_hours, scenario_km / current_km FROM scenario_comparison"
    )
    [row] = json.loads(routeopt("sql", ratios, "--format", "json"))
    assert list(row.values()) == pytest.approx([2, 1])
    assert None not in proxy.logins
    assert "hunter2" not in routeopt("report", *DAY, "-o", "-") + routeopt("sql", "FROM runs")


def test_the_service_travels_on_roads_and_outlives_their_server(proxy, tmp_path):
    (places := tmp_path / "places.csv").write_text(f"place_id,lat,lng\nmill,{EAST[0]},{EAST[1]}\n")
    flags = "--osrm", proxy.url.replace("//", "//me:hunter2@"), "--places", places
    asked = request(populatePolylines=True)
    with serving(tmp_path, *flags) as service:
        response = service.post(json=asked).json()
        proxy.spoil = lambda path, *answer: (500, b"")
        refusal = service.post(json=asked)
    judge(asked, response)
    assert NODES["motorway"] in polyline.decode(response["routes"][0]["routePolyline"]["points"])
    assert refusal.status_code == 500 and "HTTP status 500" in refusal.text
    assert "hunter2" not in refusal.text + (tmp_path / "serve.log").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--geodesic", "5", "--osrm", "http://127.0.0.1:1"], "give one"),
        (["--osrm", "cycling=http://127.0.0.1:1"], "not a travel mode"),
        (["--osrm", "http://127.0.0.1:1", "--osrm", "http://127.0.0.1:2"], "two servers"),
        (["--speed-factors", __file__], "go with roads"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(routeopt, flags, message):
    assert message in routeopt("solve", "request.json", *flags, exit_code=2)


def test_the_sheets_are_planned_on_the_roads_of_liechtenstein(osrm, shared):
    sheets = [shared / "sheets" / f"{name}.csv" for name in ("shipments", "vehicles")]
    roads = RoadTravel(osm=shared / "osm" / "liechtenstein.osm.pbf")
    on_roads, straight = (
        plan_routes(*sheets, timezone="Europe/Vaduz", travel=travel) for travel in (roads, None)
    )
    assert on_roads.skipped_shipments["shipment_id"].to_list() == ["0012"]
    ratio = on_roads.plans["travel_distance_m"][0] / straight.plans["travel_distance_m"][0]
    assert 1.1 < ratio < 2.5
    assert len(polyline.decode(on_roads.routes["polyline"].drop_nulls()[0])) > 100
