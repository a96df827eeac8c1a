"""Publish the plans of request files, from a batch or the watched folder."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from routeopt_tables.api.batch.jobs import Job
from routeopt_tables.api.optimize import Answer
from routeopt_tables.errors import Hint, InputError, Message
from routeopt_tables.ingest import Clock
from routeopt_tables.model import Model
from routeopt_tables.schema import MODEL_TABLES
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables


def region_of(job: Job) -> str:
    return unicodedata.normalize("NFC", job.name)


@dataclass(frozen=True)
class Publisher:
    """A model's name is its region. Its date is `service_date`, or the day of its global start.

    `settings` must be those with which the models are solved.
    """

    warehouse: str
    settings: Settings
    service_date: date | None = None
    timezone: str | None = None

    def __call__(self, job: Job, answered: Answer) -> None:
        assert answered.planned is not None
        opened = Warehouse(self.warehouse)
        region = region_of(job)
        zone = Clock(self.timezone).over(opened.config.clock_of(region)).timezone or "UTC"
        start = answered.tables["global_rules"]["global_start_time"]
        if self.service_date is None and start.dt.epoch("s")[0] == 0:
            message = f"{job.source} has no global_start_time, so its plan has no date; add one"
            raise InputError(Message(message, Hint("plan_date")))
        day = self.service_date or start.dt.convert_time_zone(zone).dt.date()[0]
        tables = answered.tables | _road_tables(answered.planned.prepared.model)
        result = RunResult.of(answered.planned)
        publish_with_tables(opened, Partition(day, region), tables, zone, self.settings, result)


def _road_tables(model: Model) -> dict[str, pl.DataFrame]:
    """The tables that a request cannot hold, and that came with its roads."""
    return {
        name: model[name].select(column.name for column in MODEL_TABLES[name].own_columns)
        for name in ("places", "speed_factors")
        if model[name].height
    }


def publisher_for(
    jobs: Sequence[Job],
    warehouse: str,
    settings: Settings,
    service_date: date | None,
    timezone: str | None,
) -> Publisher:
    """Refuse, before anything is solved, what would fail or be overwritten afterwards."""
    for region, count in Counter(map(region_of, jobs)).items():
        if count > 1:
            raise InputError(
                f"{count} models are named {region!r}, which is their region in the warehouse; "
                "give each a display_name of its own"
            )
    clock = Clock(timezone)
    Warehouse(warehouse).prepare()
    return Publisher(warehouse, settings, service_date, clock.timezone)
