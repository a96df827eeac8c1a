import shutil
from pathlib import Path

import duckdb
import polars as pl
import pytest

from routeopt_tables.warehouse import Partition
from tests.desk import DAY, NORTH, SHIPMENTS, VEHICLES, Desk
from tests.warehouse.paper_day import plan_of, publish


def plain_client(folder):
    connection = duckdb.connect()
    connection.execute("SET VARIABLE warehouse = ?", [str(folder)])
    connection.execute((folder / "catalog.sql").read_text())
    return connection


def test_a_plain_client_reads_every_view_after_the_folder_has_moved(desk, monkeypatch):
    publish(desk)
    (desk.folder / "it's [new]*").mkdir()
    moved = Path(shutil.move(desk.location, desk.folder / "it's [new]*" / "region=1"))
    with plain_client(moved) as connection:
        views = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        counts = {v: connection.sql(f"SELECT count(*) FROM {v}").fetchall()[0][0] for v in views}
    assert (counts["visits"], counts["timeline"], counts["places"]) == (2, 9, 0)
    monkeypatch.chdir(moved)
    with duckdb.connect() as connection:
        connection.execute(Path("catalog.sql").read_text())
        assert connection.sql("SELECT region FROM plans").fetchall() == [("north",)]


def test_a_connection_keeps_its_moment_and_holds_no_lock(desk):
    publish(desk)
    with plain_client(Path(desk.location)) as connection:
        publish(desk, plan_of([]))
        assert connection.sql("SELECT count(*) FROM visits").fetchall() == [(2,)]
        connection.execute(Path(desk.location, "catalog.sql").read_text())
        assert connection.sql("SELECT count(*) FROM visits").fetchall() == [(0,)]


def test_regions_stay_text_and_stay_apart(desk):
    regions = [
        "007",
        "7",
        "a/b",
        "..",
        "a|b",
        "North",
        "north",
        "Zürich",
        "Zurich",
        "o'\"x",
        "東京",
    ]
    regions += ["all", "*", "x" * 200]
    plan = plan_of()
    for region in regions:
        publish(desk, plan, Partition(DAY, region))
    assert sorted(desk.column("SELECT region FROM plans JOIN partitions USING (region)")) == sorted(
        regions
    )
    assert desk.warehouse.regions(DAY) == sorted(regions)
    folders = [path.name for path in Path(desk.location, "runs", str(DAY)).iterdir()]
    assert len({name.lower() for name in folders}) == len(regions)


def test_the_users_columns_may_differ_from_day_to_day(desk):
    for region, extra in (("a", {"zip": [1]}), ("b", {"zip": ["x"], "Sales (CHF)": [2.5]})):
        frame = pl.DataFrame({"shipment_id": ["s"], "delivery_place_id": ["p"], **extra})
        frame.write_parquet(path := desk.folder / "shipments.parquet")
        desk.routeopt("load", path, "--date", DAY, "--region", region)
    assert desk.sql("SELECT zip, sales_chf FROM shipments") == [("1", None), ("x", 2.5)]


def test_sql_and_python_agree_on_what_makes_a_plan_stale(desk):
    def is_stale_after(*flags, **options):
        run = desk.warehouse.new_run(NORTH, desk.warehouse.inputs(NORTH), "UTC", stored.settings)
        run.write_inputs({}, {})
        run.write_outputs(plan)
        run.publish()
        assert desk.column("SELECT state FROM partitions WHERE region = 'north'") == ["planned"]
        desk.load(*flags, **options)
        assert desk.column("SELECT is_stale FROM plans") == [desk.warehouse.is_stale(NORTH)]
        return desk.warehouse.is_stale(NORTH)

    plan = plan_of()
    stored = publish(desk, plan)
    breaks = "vehicle_id,earliest,latest,duration_s\nvan,11:00,12:00,60"
    assert is_stale_after(shipments=SHIPMENTS)
    assert not is_stale_after(region="south", shipments=SHIPMENTS)
    assert not is_stale_after("--standing", day=None, vehicles=VEHICLES, break_requests=breaks)
    assert is_stale_after("--standing", day=None, region=None, places="place_id,lat,lng\np,1,1")
    assert is_stale_after("--replace", shipments=SHIPMENTS)
    assert set(desk.warehouse.inputs(NORTH).files) == {
        "shipments",
        "vehicles",
        "break_requests",
        "places",
    }
    assert is_stale_after("--standing", day=None, break_requests=breaks)


@pytest.mark.parametrize("bucket", ["s3_bucket", "gs_bucket"])
def test_an_object_store_serves_as_a_warehouse(tmp_path, request, bucket):
    desk = Desk(tmp_path, f"{request.getfixturevalue(bucket)}/{tmp_path.name}")
    desk.load_day()
    publish(desk)
    publish(desk)
    desk.routeopt("prune", "--older-than", 0)
    assert desk.sql("SELECT count(*), count(DISTINCT run_id) FROM all_visits") == [(2, 1)]
    assert desk.column("SELECT customer FROM shipments") == ["Miller", "Innkeeper", "Miller"]


@pytest.mark.parametrize("command", [["sql", "SELECT 1"], ["prune"], ["run", "--date", DAY]])
def test_a_newer_format_is_refused(desk, command):
    desk.load_day()
    desk.write("warehouse/format.json", '{"format": 2}')
    assert "format 2, which is newer" in desk.routeopt(*command, code=2).stderr
    assert "upgrade" in desk.load_day(code=2).stderr
    with pytest.raises(duckdb.Error, match="newer format"):
        plain_client(Path(desk.location))
