"""The stages over a stored run. Each may run in another process than the one before."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import polars as pl

from .. import stages
from ..errors import InputError, RunError
from ..ingest import Clock, read_instant
from ..model import build_model
from ..plan import Plan
from ..replanning import replan as inject
from ..solver import Progress
from ..travel import GeodesicTravel, Legs, MatrixTravel, TravelSource
from ..travel.roads import RoadTravel
from ..validation import Code, Finding, ValidationError, findings_table
from .config import Settings
from .layout import Partition
from .runs import StoredRun
from .search_note import note_search
from .snapshot import Snapshot, require_table, take_snapshot
from .stored_legs import LEG_FILES, read_legs, write_legs
from .warehouse import Warehouse


class StoppedError(RunError):
    """The user ended the run before it had anything to publish."""


@dataclass(frozen=True)
class Oversight:
    """What the process that runs a search adds to its settings.

    `cores` serves where the settings name no workers. Setting `stop` ends the search with its best
    plan so far.
    """

    cores: int | None = None
    stop: threading.Event | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_compile: Callable[[], None] | None = None


UNWATCHED = Oversight()


@dataclass(frozen=True)
class Replan:
    """Start from the current plan, and keep what it does before `freeze_before`, if set.

    A time with no zone is in the region's.
    """

    freeze_before: str | None = None


class Planning:
    """A run on its way from inputs to a plan."""

    def __init__(self, run: StoredRun, tables: Mapping[str, pl.DataFrame] | None = None) -> None:
        self.run = run
        self.tables = run.inputs() if tables is None else tables

    @cached_property
    def problem(self) -> stages.Problem:
        model, travel = build_model(self.tables, self.run.day_start), travel_of(self.run.settings)
        problem = stages.prepare(model, travel)
        if problem.solving_mode != "DEFAULT_SOLVE":
            raise InputError(
                f"request_options asks for {problem.solving_mode}, which makes no plan to publish; "
                "remove solving_mode, or give the request to `routeopt solve`"
            )
        if travel is not None and problem.travel is not travel:
            message = f"The tables state their own travel, so {travel.description} is not used."
            unused = Finding(Code.WARNING_NO_EFFECT, message)
            return replace(problem, warnings=[*problem.warnings, unused])
        return problem

    @cached_property
    def legs(self) -> Legs:
        return read_legs(self.run) or stages.measure(self.problem)

    def validate(self) -> stages.Problem:
        with self._recording_errors():
            return self.problem

    def measure(self) -> Legs:
        with self._recording_errors():
            legs = self.legs
        follows_from_inputs = isinstance(self.problem.travel, GeodesicTravel | MatrixTravel)
        if not follows_from_inputs and not self.run.has(LEG_FILES[-1]):
            write_legs(self.run, legs)
        return legs

    def solve(self, oversight: Oversight = UNWATCHED) -> Plan:
        """Search, and write the plan's tables. They show only once the run is published."""
        self.measure()
        stated, stop = self.run.settings, oversight.stop or threading.Event()
        has_plan = False

        def on_progress(progress: Progress) -> None:
            nonlocal has_plan
            has_plan = has_plan or not stop.is_set()
            if oversight.on_progress:
                oversight.on_progress(progress)

        settings = stages.Settings(
            timeout_s=stated.timeout_s,
            search_mode=stated.search_mode,
            workers=stated.workers or oversight.cores,
            seed=stated.seed or 0,
            stop=stop,
            on_progress=on_progress,
            on_compile=oversight.on_compile,
        )
        with self._recording_errors():
            plan = self.search(settings)
        if stop.is_set() and not has_plan:
            raise StoppedError("the run was stopped before its search had a first plan")
        self.run.write_outputs(plan.tables | {"capacities": self.problem.model["load_limits"]})
        note_search(self.run, was_stopped=stop.is_set())
        return plan

    def search(self, settings: stages.Settings) -> Plan:
        legs = self.legs
        settings = replace(settings, started_at=time.monotonic())
        result = stages.search(self.problem, legs, settings)
        return stages.assemble(self.problem, legs, result, settings)

    def fork(self, keep_legs: bool) -> "Planning":
        """A twin of this run with no results, as only one process may write to a run's folder."""
        return Planning(self.run.fork(LEG_FILES if keep_legs else ()), self.tables)

    @contextmanager
    def _recording_errors(self) -> Iterator[None]:
        """Publish what validation found, beside the plan that stays current."""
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
    """Fix a partition's present inputs in a new run's folder."""
    snapshot = take_snapshot(warehouse, partition, compact=True)
    if snapshot.tables["shipments"].height:
        require_table(snapshot.inputs, "vehicles", partition)
    tables = snapshot.tables if replan is None else _with_earlier_plan(warehouse, snapshot, replan)
    return open_run(warehouse, snapshot, tables, settings)


def open_run(
    warehouse: Warehouse,
    snapshot: Snapshot,
    tables: Mapping[str, pl.DataFrame],
    settings: Settings,
    scenario: str | None = None,
) -> Planning:
    """A new run of `tables`, which were derived from a snapshot."""
    warehouse.prepare()
    run = warehouse.new_run(snapshot.partition, snapshot.inputs, snapshot.timezone, settings)
    run = replace(run, scenario=scenario)
    is_unchanged = "matrices" in tables and tables["matrices"] is snapshot.tables.get("matrices")
    copied = {"matrices": snapshot.inputs.files["matrices"].path} if is_unchanged else {}
    run.write_inputs(tables, copied)
    return Planning(run, tables)


def travel_of(settings: Settings) -> TravelSource | None:
    if settings.geodesic_meters_per_second:
        return GeodesicTravel(settings.geodesic_meters_per_second)
    if settings.osrm or settings.osm:
        return RoadTravel(settings.osrm, osm=settings.osm)
    return None


def _with_earlier_plan(
    warehouse: Warehouse, snapshot: Snapshot, replan: Replan
) -> Mapping[str, pl.DataFrame]:
    if replan.freeze_before is None and warehouse.current_record(snapshot.partition) is None:
        return snapshot.tables
    earlier = warehouse.current_run(snapshot.partition)
    moment: datetime | None = None
    if replan.freeze_before is not None:
        clock = Clock(snapshot.timezone)
        moment = read_instant(replan.freeze_before, "--freeze-before", snapshot.partition[0], clock)
    return inject(snapshot.tables, earlier.inputs(), earlier.plan(), moment)
