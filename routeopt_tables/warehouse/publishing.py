"""The one way in which a run is stored: `open_run`, `store_result`, then `StoredRun.publish`.

A run of a warehouse's own tables takes these steps through `Planning`. A plan of a request comes
with its tables, and takes them all at once in `publish_with_tables`.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from ..model import build_model
from ..plan import Plan
from ..settings import Settings
from ..stages import PlannedModel
from ..travel import Legs, TravelSource
from .layout import Partition
from .runs import StoredRun
from .search_note import note_search
from .snapshot import Snapshot
from .stored_legs import store_legs
from .warehouse import Warehouse


class RunResult(NamedTuple):
    """A plan, and the travel that it was made with. Another solver's plan has no `legs`."""

    plan: Plan
    travel: TravelSource | None = None
    legs: Legs | None = None
    was_stopped: bool = False

    @classmethod
    def of(cls, planned: PlannedModel, was_stopped: bool = False) -> "RunResult":
        return cls(planned.plan, planned.prepared.travel, planned.legs, was_stopped)


def open_run(
    warehouse: Warehouse,
    snapshot: Snapshot,
    tables: Mapping[str, pl.DataFrame],
    settings: Settings,
    scenario: str | None = None,
) -> StoredRun:
    """Store the settings of a new run and its `tables`, which were derived from a snapshot."""
    warehouse.prepare()
    run = warehouse.new_run(snapshot.partition, snapshot.inputs, snapshot.timezone, settings)
    run = replace(run, scenario=scenario)
    is_unchanged = "matrices" in tables and tables["matrices"] is snapshot.tables.get("matrices")
    copied = {"matrices": snapshot.inputs.files["matrices"].path} if is_unchanged else {}
    run.write_inputs(tables, copied)
    return run


def store_result(run: StoredRun, tables: Mapping[str, pl.DataFrame], result: RunResult) -> None:
    """Store a plan of `tables`, and all that a replay needs. It shows once the run is published."""
    fleet = {name: tables[name] for name in ("vehicles", "load_limits") if name in tables}
    run.write_outputs(result.plan.tables | {"capacities": build_model(fleet)["load_limits"]})
    if result.legs is not None:
        store_legs(run, result.travel, result.legs)
        note_search(run, result.was_stopped)


def publish_with_tables(
    warehouse: Warehouse,
    partition: Partition,
    tables: Mapping[str, pl.DataFrame],
    timezone: str | None,
    settings: Settings,
    result: RunResult,
) -> StoredRun:
    """Make `tables` the partition's inputs, and their plan its current one."""
    inputs = warehouse.store_whole(partition, tables, timezone)
    zone = timezone or warehouse.config.clock_of(partition.region).timezone or "UTC"
    run = open_run(warehouse, Snapshot(partition, inputs, dict(tables), zone), tables, settings)
    store_result(run, tables, result)
    run.publish()
    return run
