"""Ctrl-C in `routeopt run`, as a terminal sends it."""

import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

from routeopt_pipelines.supervision import Supervision
from routeopt_tables import stages
from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.search_note import read_search_note
from tests.desk import DAY, MANY_SHIPMENTS


@contextmanager
def searching(desk):
    """`routeopt run`, once it has shown progress in a search that would last minutes."""
    flags = ["--use-all-time", "--timeout=200", "--jobs=1", "--workers=1"]
    command = [Path(sys.executable).with_name("routeopt"), "run", f"--date={DAY}", *flags]
    with subprocess.Popen(
        [*command, "--warehouse", desk.location],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            assert any(line.startswith(f"{DAY} north: cost") for line in process.stderr)
            yield process
        finally:
            process.kill()


def test_ctrl_c_publishes_the_best_plan_so_far_and_starts_no_other_region(desk):
    for region in ("north", "south"):
        desk.load_day(region=region, shipments=MANY_SHIPMENTS)
    with searching(desk) as process:
        process.send_signal(signal.SIGINT)
        printed, told = process.communicate(timeout=120)
    assert process.returncode == 1 and "served 90, skipped 0" in printed
    assert "best plan so far is published" in told and "1 of 2 regions got no new plan" in told
    assert desk.sql("SELECT region, state FROM partitions ORDER BY 1") == [
        ("north", "planned"),
        ("south", "unplanned"),
    ]
    query = "SELECT total_cost - min(cost) FROM plans, search_progress GROUP BY total_cost"
    assert abs(desk.column(query)[0]) < 0.01
    assert read_search_note(desk.warehouse.current_run(Partition(DAY, "north"))).was_stopped


def ctrl_c(controls):
    """From the thread of a run, and in step with it."""
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    assert controls.stop.wait(60)


def test_a_second_ctrl_c_keeps_the_old_plan(desk, monkeypatch):
    desk.load_day()
    desk.run()
    old, search, supervisions, aborted = desk.sql("FROM runs"), stages.search, [], []
    controls_of = Supervision.controls

    def interrupted(prepared, legs, settings, controls):
        result = search(prepared, legs, settings, controls)
        ctrl_c(controls)
        ctrl_c(controls)
        aborted.append(supervisions[0].abort.wait(60))
        return result

    monkeypatch.setattr(stages, "search", interrupted)
    monkeypatch.setattr(
        Supervision,
        "controls",
        lambda s, context: supervisions.append(s) or controls_of(s, context),
    )
    assert "Aborted" in desk.run(code=1).stderr
    assert aborted == [True] and desk.sql("FROM runs") == old


def test_ctrl_c_before_the_first_plan_publishes_nothing(desk, monkeypatch):
    desk.load_day()
    search = stages.search
    monkeypatch.setattr(stages, "search", lambda *given: ctrl_c(given[-1]) or search(*given))
    assert "1 of 1 regions got no new plan" in desk.run(code=1).stderr
    assert desk.sql("FROM runs") == []
