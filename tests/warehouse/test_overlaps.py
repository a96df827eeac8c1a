"""Runs and loads of one partition that overlap."""

from datetime import timedelta
from pathlib import Path

import pytest

from routeopt_tables.warehouse import layout
from tests.desk import DAY, NORTH, SHIPMENTS, VEHICLES, ZONE, Desk
from tests.warehouse import forks
from tests.warehouse.states import CORRECTED, begin, finish


def load_of(desk, edition):
    """Its shipments and vehicles all have ids that start with `edition`."""
    shipments = SHIPMENTS.replace("000", f"{edition}-").replace(",truck", ",")
    vehicles = VEHICLES.replace("van", f"{edition}-van").replace("truck", f"{edition}-truck")
    desk.write(f"{edition}/shipments.csv", shipments)
    desk.write(f"{edition}/vehicles.csv", vehicles)
    scope = ["--date", DAY, "--region", "north", "--timezone", ZONE]
    return ["load", desk.folder / str(edition), *scope]


@pytest.mark.parametrize("store", ["disk", "s3_bucket"])
def test_processes_that_run_and_load_at_once_never_mix_tables(desk, request, store):
    if store != "disk":
        desk = Desk(desk.folder, f"{request.getfixturevalue(store)}/{desk.folder.name}")
    desk.routeopt(*load_of(desk, 0))
    run = ["run", "--date", DAY, "--workers", 1]
    processes = [
        forks.start(desk, run, run),
        forks.start(desk, run, load_of(desk, 9), run),
        forks.start(desk, *(load_of(desk, edition) for edition in range(1, 5))),
    ]
    editions = "SELECT shipment_id[1] FROM shipments UNION SELECT vehicle_id[1] FROM vehicles"
    for _ in range(2):
        assert len(desk.column(editions)) == 1
    assert [forks.exit_code(process) for process in processes] == [0, 0, 0]
    assert (
        desk.sql("""SELECT count(DISTINCT edition), count(*) FROM (
            SELECT run_id, unnest([shipment_id[1], vehicle_id[1]]) AS edition FROM all_visits
            UNION ALL SELECT run_id, shipment_id[1] FROM all_shipments
            UNION ALL SELECT run_id, vehicle_id[1] FROM all_vehicles
        ) GROUP BY run_id""")
        == [(1, 11)] * 4
    )
    assert desk.column("SELECT run_id FROM plans") == [desk.warehouse.current_run(NORTH).run_id]


def assert_current(desk, run_id):
    assert desk.sql("SELECT run_id, is_stale FROM plans") == [(run_id, False)]
    assert desk.warehouse.current_run(NORTH).run_id == run_id


def test_a_plan_from_older_inputs_never_replaces_one_from_newer(planned):
    slow = begin(planned)
    planned.load(shipments=CORRECTED)
    newer = finish(begin(planned))
    finish(slow)
    again = slow.fork(keep_legs=True)
    assert finish(again) > newer
    assert_current(planned, newer)
    assert again.run.table("visits")["shipment_id"].sort().to_list() == ["0001", "0002", "0003"]


def test_a_load_that_began_before_the_newest_and_ended_after_it_makes_inputs_newer(planned):
    planned.load(shipments=CORRECTED)
    record = max(Path(planned.location, "loads").iterdir())
    aside = record.rename(planned.folder / record.name)
    planned.load(vehicles=VEHICLES)
    without = begin(planned)
    aside.rename(record)
    newer = finish(begin(planned))
    assert finish(without.fork(keep_legs=False)) > newer
    assert_current(planned, newer)


def test_a_load_that_only_drops_a_table_makes_inputs_newer(planned):
    planned.load("--standing", day=None, places="place_id,lat,lng\np,47,9")
    finish(begin(planned))
    planned.load("--standing", "--replace", day=None, vehicles=VEHICLES)
    assert planned.column("SELECT is_stale FROM plans") == [True]
    assert_current(planned, finish(begin(planned)))


def test_a_machine_whose_clock_is_behind_still_loads_and_plans(planned, monkeypatch):
    class Behind(layout.datetime):
        @classmethod
        def now(cls, zone):
            return super().now(zone) - timedelta(days=1)

    monkeypatch.setattr(layout, "datetime", Behind)
    planned.load(shipments=CORRECTED)
    assert_current(planned, finish(begin(planned)))
    assert "0004" in planned.column("SELECT shipment_id FROM visits")
