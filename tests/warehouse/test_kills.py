"""`kill -9` before each change that a command makes to the files.

`make test-deployment` runs these, as they take minutes.
"""

import shutil
import signal
from itertools import count

import pytest

from tests.desk import DAY, NORTH, ZONE, Desk
from tests.warehouse import forks
from tests.warehouse.states import CORRECTED, begin, finish, prune_later, state

RUN = ["run", "--date", DAY, "--workers", 1]


def wrecks_of(desk, command):
    """A copy of the warehouse for each step, as a kill there leaves it, and one that was spared."""
    copies = []
    for step in count():
        copies.append(copy := Desk(desk.folder / f"copy{step}"))
        shutil.copytree(desk.location, copy.location)
        if (code := forks.exit_code(forks.start(copy, command, killed_at=step))) == 0:
            return copies[:-1], copy
        assert code == -signal.SIGKILL


def test_a_killed_load_shows_none_of_its_tables_and_may_be_repeated(planned):
    header, *rows = CORRECTED.splitlines()
    shipments = "\n".join([f"region,{header}", *(f"north,{row}" for row in rows)])
    files = [
        planned.write("shipments.csv", shipments),
        planned.write("vehicles.csv", "region,vehicle_id\nnorth,truck\nsouth,bike\n"),
    ]
    load = ["load", *files, "--date", DAY, "--timezone", ZONE, "--replace"]
    wrecks, spared = wrecks_of(planned, load)
    old, new = state(planned), state(spared)
    assert len(wrecks) >= 14 and old != new
    for wreck in wrecks:
        assert state(wreck) == old
        wreck.routeopt(*load)
        assert state(wreck) == new


def test_a_killed_run_shows_its_whole_plan_or_the_old_one(planned):
    planned.load(shipments=CORRECTED)
    wrecks, spared = wrecks_of(planned, RUN)
    old, new = state(planned), state(spared)
    states = [state(wreck) for wreck in wrecks]
    # Only the report is written after the record.
    assert len(wrecks) >= 28 and states == [old] * (len(wrecks) - 2) + [new] * 2
    for wreck in wrecks:
        assert finish(begin(wreck)) == wreck.warehouse.current_run(NORTH).run_id


def test_a_killed_prune_leaves_the_current_plan_and_the_next_one_finishes(planned):
    planned.load(shipments=CORRECTED)
    finish(begin(planned))
    prune = ["prune", "--older-than", 0]
    wrecks, spared = wrecks_of(planned, prune)
    old, new = state(planned), state(spared)
    assert len(wrecks) >= 15 and old != new
    assert [state(wreck) for wreck in wrecks] == [old] + [new] * (len(wrecks) - 1)
    for desk in (spared, *wrecks):
        prune_later(desk)
        assert names_in(desk) == names_in(spared)


@pytest.mark.parametrize("step", [5, 29], ids=["inputs", "record"])
def test_what_a_killed_run_left_is_pruned_once_nobody_can_be_at_work(planned, step):
    files = planned.files()
    assert forks.exit_code(forks.start(planned, RUN, killed_at=step)) == -signal.SIGKILL
    planned.routeopt("prune", "--older-than", 0)
    assert any(path.suffix == ".partial" for path in planned.files())
    prune_later(planned, older_than_days=7)
    assert planned.files() == files


def names_in(desk):
    return {path.relative_to(desk.location) for path in desk.files()}
