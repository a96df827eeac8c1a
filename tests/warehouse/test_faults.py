"""Disks, files and stores that fail. Each names its cause, and loses nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from routeopt_tables import RunError
from routeopt_tables.storage import open_storage
from tests.desk import DAY, Desk
from tests.object_stores import free_port
from tests.warehouse.states import CORRECTED, begin, finish, state

NORTH = ["--date", DAY, "--region", "north"]


@pytest.fixture
def small_disk(desk):
    """A planned day on a file system of one megabyte."""
    Path(desk.location).mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", desk.location]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a tmpfs")
    try:
        desk.load_day()
        finish(begin(desk))
        yield desk
    finally:
        subprocess.run(["umount", "--lazy", desk.location], check=True)


def leave_free(desk, size):
    filler = Path(desk.location, "filler")
    filler.unlink(missing_ok=True)
    filler.write_bytes(bytes(shutil.disk_usage(desk.location).free - size))


def test_a_disk_that_fills_up_at_any_point_is_named(small_disk):
    before = state(small_disk)
    for pages in (0, 2):
        leave_free(small_disk, pages * 4096)
        assert "the disk is full" in small_disk.load_day(shipments=CORRECTED, code=1).stderr
    for pages in (0, 5, 14):
        leave_free(small_disk, pages * 4096)
        assert "the disk is full" in small_disk.run(code=1).stderr
    assert state(small_disk) == before
    small_disk.routeopt("prune")
    leave_free(small_disk, 500_000)
    small_disk.load_day(shipments=CORRECTED)
    small_disk.run()
    assert ("visit", "0004") in state(small_disk)


def test_a_read_only_disk_is_named_and_still_read(small_disk):
    finish(begin(small_disk))
    before = state(small_disk)
    subprocess.run(["mount", "-o", "remount,ro", small_disk.location], check=True)
    assert "is read-only" in small_disk.load_day(code=1).stderr
    assert "is read-only" in small_disk.run(code=1).stderr
    assert "is read-only" in small_disk.routeopt("prune", "--older-than", 0, code=1).stderr
    assert state(small_disk) == before


def test_a_folder_without_write_permission_is_named(planned):
    as_root = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    unprivileged = as_root if os.geteuid() == 0 else []
    if unprivileged and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere, and setpriv is not there to change that")
    Path(planned.location, "loads").chmod(0o555)
    before, routeopt = state(planned), Path(sys.executable).with_name("routeopt")
    load = [routeopt, "load", planned.write("shipments.csv", CORRECTED), *map(str, NORTH)]
    flags = ["--timezone", "UTC", "--warehouse", planned.location]
    done = subprocess.run([*unprivileged, *load, *flags], capture_output=True, text=True)
    assert done.returncode == 1 and "the folder is read-only" in done.stderr
    assert state(planned) == before


def truncate(desk, pattern, share=0.9):
    [path] = Path(desk.location).glob(pattern)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    return path.name


@pytest.mark.parametrize(
    ("pattern", "share", "commands"),
    [
        (
            "inputs/*/*/*.vehicles.parquet",
            0.9,
            [["run", *NORTH], ["sql", "FROM vehicles"], ["scenario", "x", *NORTH]],
        ),
        ("inputs/*/*/*.shipments.parquet", 0, [["run", *NORTH], ["sql", "FROM shipments"]]),
        (
            "runs/*/*/*/visits.parquet",
            0.5,
            [["sql", "FROM visits"], ["report", *NORTH], ["export", *NORTH]],
        ),
        (
            "runs/*/*/*/inputs/shipments.parquet",
            0.9,
            [["sql", "FROM planned_shipments"], ["run", *NORTH, "--warm-start"]],
        ),
        ("runs/*/*/*/run.json", 0.5, [["report", *NORTH], ["export", *NORTH]]),
        ("empty.parquet", 0.5, [["sql", "FROM visits"]]),
    ],
    ids=["vehicles", "no bytes", "plan", "kept inputs", "manifest", "empty"],
)
def test_a_truncated_file_is_named_and_a_new_load_and_run_mend_it(
    planned, monkeypatch, pattern, share, commands
):
    monkeypatch.chdir(planned.folder)
    before, name = state(planned), truncate(planned, pattern, share)
    for command in commands:
        message = planned.routeopt(*command, code=1).stderr
        assert name in message and "damaged" in message
    planned.load_day()
    finish(begin(planned))
    planned.routeopt("prune", "--older-than", 0)
    assert state(planned) == before


def test_one_table_may_be_loaded_again_while_another_is_damaged_too(planned):
    truncate(planned, "inputs/*/*/*.vehicles.parquet")
    truncate(planned, "inputs/*/*/*.shipments.parquet")
    planned.load(vehicles=(planned.folder / "vehicles.csv").read_text())
    planned.load(shipments=CORRECTED)
    finish(begin(planned))
    assert ("visit", "0004") in state(planned)


def test_a_truncated_record_still_counts_as_its_name_says_all(planned):
    before = state(planned)
    truncate(planned, "records/*/*.json", 0)
    assert state(planned) == before
    planned.routeopt("report", *NORTH, "-o", "-")
    name = truncate(planned, "loads/*.json", 0.5)
    assert f"{name} is damaged" in planned.run(code=1).stderr


@pytest.mark.parametrize("text", ["", "[]", '{"format": "one"}'])
def test_a_damaged_format_file_is_named(planned, text):
    planned.write("warehouse/format.json", text)
    assert "format.json" in planned.routeopt("sql", "FROM plans", code=1).stderr


@pytest.mark.parametrize("bucket", ["s3_bucket", "gs_bucket"])
def test_an_unreachable_store_is_not_taken_for_an_empty_one(tmp_path, request, monkeypatch, bucket):
    import fsspec.config

    desk = Desk(tmp_path, request.getfixturevalue(bucket))
    closed = {"endpoint_url": f"http://127.0.0.1:{free_port()}"}
    for protocol in fsspec.config.conf.keys() & {"s3", "gs", "gcs"}:
        monkeypatch.setitem(fsspec.config.conf, protocol, fsspec.config.conf[protocol] | closed)
    with pytest.raises(RunError, match="the store is unreachable"):
        open_storage(desk.location).require_answer("format.json", timeout_s=0.3)
    if bucket == "gs_bucket":  # One is enough, as this waits for the real limit.
        assert "the store is unreachable" in desk.run(code=1).stderr
