"""What users stored opens whole in every later release. The archive is never made again.

It holds a standing fleet, a rejected row, two plans and a scenario for `a/b`, of which the
current one has stored legs, and for `007` a stale plan and a failed run.
"""

import shutil
from pathlib import Path

import pytest

from routeopt_tables import RunError
from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.catalog import sql_files
from routeopt_tables.warehouse.replaying import replay
from routeopt_tables.warehouse.stored_legs import read_legs
from tests.desk import DAY


@pytest.fixture
def old(desk):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), desk.location)
    return desk


def test_a_warehouse_of_format_1_is_read_whole(old):
    assert old.sql("SELECT region, status, is_current, is_stale FROM runs ORDER BY run_id") == [
        ("a/b", "plan", False, False),
        ("a/b", "plan", True, False),
        ("a/b", "scenario", False, False),
        ("007", "plan", True, True),
        ("007", "failed", False, False),
    ]
    query = """SELECT customer, vehicle_id, timezone FROM driver_manifest
        JOIN shipments USING (service_date, region, shipment_id) WHERE region = 'a/b' ORDER BY 1"""
    assert old.sql(query) == [
        (name, "truck", "Europe/Vaduz") for name in ("Café", "Depot 3", "Mühle")
    ]
    assert old.column("SELECT row FROM rejected_rows") == [5]
    counts = ", ".join(f"(SELECT count(*) FROM {view})" for view in sql_files("views"))
    assert sum(map(bool, old.sql(f"SELECT {counts}")[0])) >= 12
    run = old.warehouse.current_run(Partition(DAY, "a/b"))
    assert (run.inputs()["vehicles"].height, run.plan()["visits"].height) == (2, 3)
    assert read_legs(run).distance_m.max() == pytest.approx(7_900, abs=100)


def test_a_run_of_format_1_replays_or_names_the_search_that_made_it(old):
    run = old.warehouse.current_run(Partition(DAY, "a/b"))
    try:
        assert replay(run).total_cost == pytest.approx(run.table("plans")["total_cost"][0])
    except RunError as error:
        assert "another version of the search (0.1.0+" in str(error)


def test_a_warehouse_of_format_1_takes_new_runs(old):
    [cost] = old.column("SELECT total_cost FROM plans WHERE region = 'a/b'")
    old.run("--region", "a/b", "--warm-start")
    old.routeopt("prune", "--older-than", 0)
    kept = old.column("SELECT total_cost FROM all_plans WHERE region = 'a/b' AND scenario IS NULL")
    assert len(kept) == 1 and kept[0] <= cost + 1e-6
