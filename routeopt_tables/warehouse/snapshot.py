"""A partition's tables at one moment, with the times of standing tables moved to its date."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from ..errors import InputError
from ..ingest import Clock, standing_on
from ..schema import MODEL_TABLES
from .layout import EVERY_DATE, Partition
from .loads import Inputs, clock_of_load
from .warehouse import Warehouse


@dataclass(frozen=True)
class Snapshot:
    partition: Partition
    inputs: Inputs
    tables: dict[str, pl.DataFrame]
    timezone: str

    @property
    def day_start(self) -> datetime:
        return Clock(self.timezone).midnight(self.partition.service_date)


def take_snapshot(warehouse: Warehouse, partition: Partition, compact: bool = False) -> Snapshot:
    """Raises `InputError` if the day's shipments never arrived.

    With `compact`, the text of `matrices` is read as categories, to save memory.
    """
    day, region = partition
    inputs = warehouse.require().inputs(partition)
    require_table(inputs, "shipments", partition)
    files = sorted(inputs.files.values(), key=lambda file: file.load_id, reverse=True)
    clocks = {file.load_id: clock_of_load(warehouse.storage, file.load_id) for file in files}
    standing = [file for file in files if file.folder.startswith(EVERY_DATE)]
    configured = warehouse.config.clock_of(region)
    clock = Clock()
    for stated in (
        *(clocks[file.load_id] for file in files if file not in standing),
        configured,
        *(clocks[file.load_id] for file in standing),
    ):
        clock = clock.over(stated)

    tables = {}
    for name in filter(inputs.files.__contains__, MODEL_TABLES):
        file = inputs.files[name]
        frame = warehouse.storage.read_table(file.path, compact and name == "matrices").drop(
            "service_date", "region"
        )
        if file in standing:
            # `day_start` was applied when the table was loaded, so it is left out here.
            own = clocks[file.load_id].over(configured).over(clock)
            frame = standing_on(name, frame, day, Clock(own.timezone, own.dst))
        tables[name] = frame
    return Snapshot(partition, inputs, tables, clock.timezone or "UTC")


def require_table(inputs: Inputs, name: str, partition: Partition) -> None:
    if name not in inputs.files:
        raise InputError(
            f"no {name} were loaded for {partition.service_date} and region {partition.region!r}; "
            "load them with `routeopt load` (a file with only a header means there are none)"
        )
