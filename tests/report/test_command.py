import json
from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

from routeopt_pipelines.cli import main
from routeopt_tables.plan import Plan
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables
from tests.evaluation.street import street_tables
from tests.report.plans import street_scene

DAY = ("--date", "1970-01-01")


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for region in ("north", "../south"):
        partition = Partition(date(1970, 1, 1), region)
        tables = street_tables(truck={})
        result = RunResult(Plan.from_tables(street_scene().plan))
        publish_with_tables(Warehouse("warehouse"), partition, tables, None, Settings(), result)
    return lambda *arguments: CliRunner().invoke(main, ["report", *arguments])


def test_the_name_of_the_output_sets_its_format(report):
    assert report(*DAY, "--region", "north").stdout == "1970-01-01-north.html\n"
    assert Path("1970-01-01-north.html").read_bytes().startswith(b"<!doctype html>")
    report(*DAY, "--region", "north", "-o", "routes.geojson")
    assert json.loads(Path("routes.geojson").read_bytes())["type"] == "FeatureCollection"


def test_a_region_is_no_path(report):
    written = Path(report(*DAY, "--region", "../south").stdout.strip())
    assert written.resolve().parent == Path.cwd()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (DAY, "choose one with --region"),
        (("--date", "1970-01-02"), "make one with `routeopt run`"),
        (("--run", "7"), "there is no run"),
        ((), "Give --date"),
        ((*DAY, "--region", "north", "-o", "absent/page.html"), "does not exist"),
    ],
)
def test_what_cannot_be_reported_is_explained(report, arguments, message):
    result = report(*arguments)
    assert (result.exit_code, message in result.stderr) == (2, True)
