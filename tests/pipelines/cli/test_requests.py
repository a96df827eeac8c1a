"""`solve`, `check` and `export`."""

import json
import re

import pytest
from click.testing import CliRunner

from routeopt_pipelines.cli import main
from routeopt_tables import GeodesicTravel
from routeopt_tables.api.codec.reading import read_response
from tests.api.everything import everything
from tests.api.town import changed, road, save, town
from tests.refereeing import judge


def routeopt(*arguments, **options):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


def test_solve_prints_only_json_and_the_same_each_time(tmp_path):
    request = save(tmp_path / "request.json", town(12))
    first, second = (routeopt("solve", request, "--workers", 2, "--seed", 3) for _ in range(2))
    judge(request, json.loads(first.stdout))
    assert (first.exit_code, first.stdout) == (0, second.stdout)
    assert "Shipments performed: 12" in first.stderr


@pytest.mark.parametrize("name", ["response.json", "response.txtpb", "response.textproto"])
def test_solve_writes_a_file_that_check_accepts(tmp_path, name):
    request, response = save(tmp_path / "request.json", road()), tmp_path / name
    assert routeopt("solve", "-", "-o", response, input=request.read_text()).stdout == ""
    assert response.read_text().startswith("{") == name.endswith(".json")
    judge(request, response)
    checked = routeopt("check", request, response)
    assert (checked.exit_code, checked.stdout) == (0, "The plan holds. Total cost: 65.000000\n")


def test_check_lists_faults_and_exits_with_1(tmp_path, solve):
    wrong = changed(solve(road()), {"metrics.totalCost": 3, "routes[0].metrics.waitDuration": "1s"})
    result = routeopt("check", save(tmp_path / "a.json", road()), save(tmp_path / "b.json", wrong))
    assert (result.exit_code, result.stdout.count("Misreported: ")) == (1, 2)


def test_geodesic_supplies_travel_and_warns(tmp_path):
    walking = changed(town(geodesic=False), {"model.vehicles[0].travelMode": "WALKING"})
    request = save(tmp_path / "request.json", walking)
    refused = routeopt("solve", request)
    assert refused.exit_code == 2
    assert "--geodesic" in refused.stderr and "--osrm" in refused.stderr
    result = routeopt("solve", request, "--geodesic", 1.4)
    judge(request, json.loads(result.stdout), GeodesicTravel(1.4))
    assert "Warning: model.vehicles[0].travel_mode" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "request.json"], "is also the input"),
        (["-o", "absent/response.json"], "does not exist"),
        (["--geodesic", "0"], "--geodesic|geodesic speed"),
        (["--timeout", "nan"], "not a number"),
        (["-o", "kept.json"], "request.json, model.vehicles.0..fixed_cost"),
    ],
)
def test_bad_input_exits_with_2_and_changes_no_file(tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "request.json", changed(road(), {"model.vehicles[0].fixedCost": -1}))
    save(tmp_path / "kept.json", {})
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = routeopt("solve", "request.json", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search(message, result.stderr)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_loaded_request_and_response_are_exported_as_they_came(tmp_path, solve):
    response = solve(everything())
    files = save(tmp_path / "in.json", everything()), save(tmp_path / "out.json", response)
    where = ("--date", "2027-03-15", "--region", "../Süd", "--warehouse", tmp_path / "warehouse")
    assert routeopt("load", *files, *where).exit_code == 0
    routeopt("export", *where, "-o", tmp_path / "export")
    exported = [json.loads(path.read_bytes()) for path in sorted((tmp_path / "export").iterdir())]
    assert exported == [everything(), response]


def test_a_plan_from_sheets_is_exported_with_its_travel(tmp_path):
    (tmp_path / "shipments.csv").write_text(
        "shipment_id,delivery_lat,delivery_lng,delivery_latest,load_kg\n007,47.2,9.5,12:00,4\n"
    )
    (tmp_path / "vehicles.csv").write_text(
        "vehicle_id,start_lat,start_lng,max_load_kg,cost_per_hour\nvan,47.1,9.5,9,30\n"
    )
    where = ("--date", "2027-03-15", "--region", "north", "--warehouse", tmp_path / "warehouse")
    routeopt("load", *tmp_path.glob("*.csv"), *where, "--timezone", "Europe/Vaduz")
    assert "has no plan" in routeopt("export", *where, "-o", tmp_path).stderr
    assert routeopt("run", *where).exit_code == 0
    only_plan = (*where[:2], *where[4:])
    names = routeopt("export", *only_plan, "-o", tmp_path, "--format", "txtpb").stdout.splitlines()
    judge(*names)
    assert read_response(names[1])["routes"][0]["visits"][0]["shipment_label"] == "007"
    judge(names[0], json.loads(routeopt("solve", names[0]).stdout))
