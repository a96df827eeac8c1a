"""Nothing is lost, whatever stops a process and whenever."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest

from routeopt_tables import RunError
from routeopt_tables.warehouse import Settings, Warehouse, layout, pruning
from routeopt_tables.warehouse.planning import begin_run
from routeopt_tables.warehouse.query import connect
from routeopt_tables.warehouse.storage import Disk
from tests.desk import DAY, NORTH, SHIPMENTS, VEHICLES, Desk
from tests.object_stores import free_port

CORRECTED = SHIPMENTS.replace("0003", "0004")
STATE = """SELECT
    (SELECT list(region || shipment_id ORDER BY 1) FROM shipments),
    (SELECT list(region || vehicle_id ORDER BY 1) FROM vehicles),
    (SELECT list(run_id || shipment_id ORDER BY 1) FROM visits),
    (SELECT count(*) FROM all_plans) = (SELECT count(DISTINCT run_id) FROM all_costs)"""


def begin(desk):
    return begin_run(desk.warehouse, NORTH, Settings(workers=1))


def finish(planning):
    planning.solve()
    planning.run.publish()
    return planning.run.run_id


def state(desk):
    with connect(desk.warehouse, STATE) as connection:
        [(*lists, is_whole)] = connection.sql(STATE).fetchall()
    return [sorted(items or []) for items in lists], is_whole


@pytest.fixture
def planned(desk):
    desk.load_day()
    finish(begin(desk))
    return desk


def load_two_regions(desk):
    rows = "region,vehicle_id\nnorth,truck\nsouth,bike\n"
    desk.load("--replace", region=None, vehicles=rows, shipments=_in_north(CORRECTED))


def _in_north(text):
    header, *rows = text.splitlines()
    return "\n".join([f"region,{header}", *(f"north,{row}" for row in rows)])


@pytest.mark.parametrize(
    "action",
    [
        load_two_regions,
        lambda desk: finish(begin(desk)),
        lambda d: d.routeopt("prune", "--older-than", 0),
    ],
    ids=["load", "run", "prune"],
)
def test_a_process_that_dies_at_any_step_leaves_the_old_state_or_the_new(
    planned, monkeypatch, action
):
    """The folder is copied in the middle of each write and removal, as a kill would leave it."""
    planned.load(shipments=SHIPMENTS)
    finish(begin(planned))
    wrecks = []

    def copying(step):
        def copy_and_go_on(*arguments):
            wrecks.append(wreck := Desk(planned.folder / f"wreck{len(wrecks)}"))
            shutil.copytree(planned.location, wreck.location)
            return step(*arguments)

        return copy_and_go_on

    before = state(planned)
    with monkeypatch.context() as patch:
        patch.setattr("routeopt_tables.warehouse.loads._WRITERS", 1)
        patch.setattr(os, "fsync", copying(os.fsync))
        patch.setattr(Disk, "remove", copying(Disk.remove))
        action(planned)
    assert len(wrecks) >= 3
    for wreck in wrecks:
        assert state(wreck) in (before, state(planned))
    for wreck in (wrecks[len(wrecks) // 2], wrecks[-1]):
        action(wreck)
        assert [finish(begin(wreck))] == wreck.column("SELECT run_id FROM plans WHERE NOT is_stale")


def test_a_real_kill_while_publishing_needs_no_repair_and_its_files_are_pruned(
    planned, monkeypatch
):
    script = """if True:
        import os, sys
        from routeopt_pipelines.cli import main
        from routeopt_tables.warehouse import StoredRun
        StoredRun.publish = lambda run: os.kill(os.getpid(), 9)
        main(sys.argv[1:])"""
    before, files = state(planned), planned.files()
    flags = ["run", "--date", str(DAY), "--warehouse", planned.location]
    assert subprocess.run([sys.executable, "-c", script, *flags]).returncode == -signal.SIGKILL
    assert state(planned) == before
    planned.routeopt("prune", "--older-than", 0)
    assert planned.files() != files
    monkeypatch.setattr(pruning, "UNFINISHED_GRACE", timedelta())
    planned.routeopt("prune")
    assert planned.files() == files


def test_a_plan_from_older_inputs_never_replaces_one_from_newer(planned):
    slow = begin(planned)
    planned.load(shipments=CORRECTED)
    newer = finish(begin(planned))
    finish(slow.unsolved(keep_legs=False))
    again = slow.unsolved(keep_legs=True)
    assert finish(again) > newer
    assert planned.column("SELECT DISTINCT run_id FROM visits") == [newer]
    assert planned.warehouse.current_run(NORTH).run_id == newer
    assert again.run.table("visits")["shipment_id"].sort().to_list() == ["0001", "0002", "0003"]


def test_a_machine_whose_clock_is_behind_still_loads_and_plans(planned, monkeypatch):
    class Behind(layout.datetime):
        @classmethod
        def now(cls, zone):
            return super().now(zone) - timedelta(days=1)

    monkeypatch.setattr(layout, "datetime", Behind)
    planned.load(shipments=CORRECTED)
    assert [finish(begin(planned))] == planned.column(
        "SELECT run_id FROM visits WHERE shipment_id = '0004'"
    )


def test_runs_and_loads_at_once_never_mix_tables(planned):
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(lambda: finish(begin(planned))) for _ in range(6)]
        for n in range(4):
            renamed = {"shipments": SHIPMENTS, "vehicles": VEHICLES}
            planned.load(**{name: text.replace("truck", f"t{n}") for name, text in renamed.items()})
            assert planned.sql("FROM check_shipments_accounted_for") == []
    assert len({run.result() for run in runs}) == 6
    assert planned.column("SELECT count(*) FROM all_visits") == [7 * 3]


@pytest.mark.parametrize(
    ("number", "cause"), [(errno.ENOSPC, "the disk is full"), (errno.EROFS, "read-only")]
)
def test_a_disk_that_takes_nothing_is_named(planned, monkeypatch, number, cause):
    def refuse(descriptor):
        raise OSError(number, os.strerror(number))

    files = planned.files()
    monkeypatch.setattr(os, "fsync", refuse)
    assert cause in planned.load_day(code=1).stderr
    assert cause in planned.run(code=1).stderr
    assert planned.files() == files


def test_a_truncated_file_is_named_and_a_new_load_and_run_mend_it(planned):
    for pattern in ("inputs/*/*/*.shipments.parquet", "runs/*/*/*/visits.parquet"):
        [path] = Path(planned.location).glob(pattern)
        path.write_bytes(path.read_bytes()[:-20])
    assert "shipments.parquet is truncated" in planned.run(code=1).stderr
    message = planned.routeopt("sql", "FROM visits", code=1).stderr
    assert "truncated" in message and "visits.parquet" in message
    planned.load_day()
    planned.run()
    assert planned.column("SELECT count(*) FROM visits") == [3]


def test_an_unreachable_store_is_not_taken_for_an_empty_one(s3_bucket, monkeypatch):
    import fsspec.config
    import s3fs

    closed = {
        "endpoint_url": f"http://127.0.0.1:{free_port()}",
        "config_kwargs": {"retries": {"total_max_attempts": 1}},
    }
    monkeypatch.setitem(fsspec.config.conf, "s3", fsspec.config.conf["s3"] | closed)
    monkeypatch.setattr(s3fs.S3FileSystem, "retries", 1)
    with pytest.raises(RunError, match="the store is unreachable"):
        Warehouse(s3_bucket).require()
