"""Land the plans of a batch in a warehouse."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from routeopt_tables.api.batch.jobs import Job
from routeopt_tables.api.optimize import Answer
from routeopt_tables.errors import InputError
from routeopt_tables.ingest import Clock
from routeopt_tables.warehouse import Partition, Warehouse


def region_of(job: Job) -> str:
    return unicodedata.normalize("NFC", job.name)


@dataclass(frozen=True)
class Publisher:
    """A model's name is its region. With no date given, it is the day of its global start."""

    warehouse: str
    service_date: date | None = None
    timezone: str | None = None

    def __call__(self, job: Job, answered: Answer) -> None:
        assert answered.plan is not None
        opened, region = Warehouse(self.warehouse), region_of(job)
        zone = Clock(self.timezone).over(opened.config.clock_of(region)).timezone or "UTC"
        start = answered.tables["global_rules"]["global_start_time"]
        if self.service_date is None and start.dt.epoch("s")[0] == 0:
            raise InputError(f"{job.source} has no global_start_time to date it by; give --date")
        day = self.service_date or start.dt.convert_time_zone(zone).dt.date()[0]
        opened.publish_finished(Partition(day, region), answered.tables, answered.plan.tables, zone)


def publisher_for(
    jobs: Sequence[Job], warehouse: str, service_date: date | None, timezone: str | None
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
    return Publisher(warehouse, service_date, clock.timezone)
