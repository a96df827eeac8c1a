"""The stages over a stored run. Each may run in another process than the one before."""

import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import polars as pl

from .. import stages
from ..errors import InputError, RunError
from ..ingest import Clock, read_instant
from ..model import build_model
from ..modes import DEFAULT_SOLVE, plan_as_asked, solving_mode
from ..plan import Plan
from ..replanning import replan as inject
from ..settings import Settings
from ..solver import Progress
from ..stages import NO_CONTROLS, PlannedModel, PreparedModel, RunControls
from ..travel import Legs
from ..validation import Code, Finding, ValidationError, findings_table
from .layout import Partition
from .publishing import RunResult, open_run, store_result
from .runs import StoredRun
from .snapshot import Snapshot, require_table, take_snapshot
from .stored_legs import LEG_FILES, read_legs, store_legs
from .warehouse import Warehouse


class StoppedError(RunError):
    """The user ended the run before it had anything to publish."""


@dataclass(frozen=True)
class Replan:
    """Start from the current plan, and keep what it does before `freeze_before`, if set.

    A time with no zone is in the region's.
    """

    freeze_before: str | None = None


class Planning:
    """A run on its way from inputs to a plan. `warnings` are added to those of validation."""

    def __init__(
        self,
        run: StoredRun,
        tables: Mapping[str, pl.DataFrame] | None = None,
        warnings: Sequence[Finding] = (),
    ) -> None:
        self.run = run
        self.tables = run.inputs() if tables is None else tables
        self._warnings = warnings

    @cached_property
    def prepared(self) -> PreparedModel:
        travel = stages.travel_of(self.run.settings)
        prepared = stages.prepare(build_model(self.tables, self.run.day_start), travel)
        if (mode := solving_mode(prepared.model)) != DEFAULT_SOLVE:
            raise InputError(
                f"request_options asks for {mode}, which makes no plan to publish; "
                "remove solving_mode, or give the request to `routeopt solve`"
            )
        warnings = [*prepared.warnings, *self._warnings]
        if travel is not None and prepared.travel is not travel:
            message = f"The tables state their own travel, so {travel.description} is not used."
            warnings.append(Finding(Code.WARNING_NO_EFFECT, message))
        return replace(prepared, warnings=warnings)

    @cached_property
    def legs(self) -> Legs:
        return read_legs(self.run) or stages.measure(self.prepared)

    def validate(self) -> PreparedModel:
        with self._recording_errors():
            return self.prepared

    def measure(self) -> Legs:
        with self._recording_errors():
            store_legs(self.run, self.prepared.travel, self.legs)
        return self.legs

    def solve(self, controls: RunControls = NO_CONTROLS) -> Plan:
        """Search, and store the result. It shows only once the run is published."""
        self.measure()
        stop = controls.stop or threading.Event()
        has_plan = False

        def on_progress(progress: Progress) -> None:
            nonlocal has_plan
            has_plan = has_plan or not stop.is_set()
            if controls.on_progress:
                controls.on_progress(progress)

        with self._recording_errors():
            planned = self.plan(replace(controls, stop=stop, on_progress=on_progress))
        if stop.is_set() and not has_plan:
            raise StoppedError("the run was stopped before its search had a first plan")
        store_result(self.run, self.tables, RunResult.of(planned, was_stopped=stop.is_set()))
        return planned.plan

    def plan(self, controls: RunControls) -> PlannedModel:
        """Make the plan, and store nothing. The timeout starts once the legs are measured."""
        legs = self.legs
        controls = replace(controls, started_at=time.monotonic())
        return plan_as_asked(self.prepared, self.run.settings, controls, legs)

    def fork(self, keep_legs: bool) -> "Planning":
        """A copy of this run with no results, as only one process may write to a run's folder."""
        return Planning(self.run.fork(LEG_FILES if keep_legs else ()), self.tables, self._warnings)

    @contextmanager
    def _recording_errors(self) -> Iterator[None]:
        """Publish the errors of validation as a failed run. The current plan stays."""
        try:
            yield
        except ValidationError as error:
            if self.run.scenario is None:
                self.run.write_outputs({"validation_errors": findings_table(error.findings)})
                self.run.publish(failed=True)
            raise


def begin_run(
    warehouse: Warehouse, partition: Partition, settings: Settings, replan: Replan | None = None
) -> Planning:
    """Start a run, with a copy of the partition's tables as they are now."""
    snapshot = take_snapshot(warehouse, partition, compact=True)
    if snapshot.tables["shipments"].height:
        require_table(snapshot.inputs, "vehicles", partition)
    tables = snapshot.tables if replan is None else _with_earlier_plan(warehouse, snapshot, replan)
    return Planning(open_run(warehouse, snapshot, tables, settings), tables)


def _with_earlier_plan(
    warehouse: Warehouse, snapshot: Snapshot, replan: Replan
) -> Mapping[str, pl.DataFrame]:
    if replan.freeze_before is None and warehouse.current_record(snapshot.partition) is None:
        return snapshot.tables
    earlier = warehouse.current_run(snapshot.partition)
    moment: datetime | None = None
    if replan.freeze_before is not None:
        clock = Clock(snapshot.timezone)
        moment = read_instant(replan.freeze_before, "freeze_before", snapshot.partition[0], clock)
    return inject(snapshot.tables, earlier.inputs(), earlier.plan(), moment)
