"""A folder or bucket of inputs and plans."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property

import polars as pl

from ..errors import Hint, InputError, Message, RunError
from ..ingest import Batch, Clock, Scope
from ..schema import MODEL_TABLES
from ..schema.warehouse import REJECTED_ROWS
from ..settings import Settings
from ..storage import ObjectStore, Storage, open_storage, side_by_side
from .catalog import catalog_script
from .config import CONFIG_FILE, Config, parse_config
from .layout import EVERY_DATE, FORMAT, FORMAT_FILE, ID, Partition, folder_of, new_id, region_key
from .loads import Inputs, current_inputs, loaded_keys, store_load
from .runs import Record, StoredRun, records_of

# A region is expected to send orders if it did on any of this many days before.
RECENT_DAYS = 7
# A bucket's client tries again for minutes, which is worth it only once the bucket has answered.
FIRST_ANSWER_S = 10


class Warehouse:
    """Any number of processes may read and write at once; none takes a lock."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = os.fspath(location)

    @cached_property
    def storage(self) -> Storage:
        storage = open_storage(self.location)
        if isinstance(storage, ObjectStore):
            storage.require_answer(FORMAT_FILE, FIRST_ANSWER_S)
        if storage.exists(FORMAT_FILE):
            stated = storage.read_json(FORMAT_FILE)
            found = stated.get("format") if isinstance(stated, dict) else None
            if not isinstance(found, int):
                raise RunError(f"{storage.url(FORMAT_FILE)} names no format; restore it")
            if found > FORMAT:
                raise InputError(
                    f"the warehouse {self.location} has format {found}, which is newer than the "
                    f"format {FORMAT} of this release; upgrade routeopt-tables"
                )
        return storage

    @cached_property
    def config(self) -> Config:
        if not self.storage.exists(CONFIG_FILE):
            return Config()
        return parse_config(self.storage.read(CONFIG_FILE), self.storage.url(CONFIG_FILE))

    def require(self) -> "Warehouse":
        """Refuse a place where nothing was ever loaded."""
        if not self.storage.exists(FORMAT_FILE):
            message = (
                f"there is no warehouse at {self.location}; name another, or start one with "
                "`routeopt load` or `routeopt demo`"
            )
            raise InputError(Message(message, Hint("warehouse")))
        return self

    def prepare(self) -> None:
        """Start the warehouse if need be, and bring its catalog up to this release."""
        storage = self.storage
        script = catalog_script().encode()
        try:
            storage.read_table("empty.parquet")
        except RunError:  # absent or damaged, and every view reads it
            storage.write_table("empty.parquet", pl.DataFrame(schema={"region": pl.String}))
        if not storage.exists("catalog.sql") or storage.read("catalog.sql") != script:
            storage.write("catalog.sql", script)
        if not storage.exists(FORMAT_FILE):
            storage.write_json(FORMAT_FILE, {"format": FORMAT})

    def dates(self) -> list[date]:
        found = []
        for name in self.storage.names("inputs"):
            with suppress(ValueError):
                found.append(date.fromisoformat(name))
        return found

    def regions(self, *dates: date) -> list[str]:
        """The regions with tables of their own for any of the dates."""
        return self._named(loaded_keys(self.storage, dates))

    def expected_regions(self, service_date: date, days_back: int = 0) -> list[str]:
        """The regions with standing tables, settings, or tables for a date or the days before."""
        days = (service_date - timedelta(back) for back in range(days_back + 1))
        loaded = self._named(loaded_keys(self.storage, [EVERY_DATE, *days]))
        return sorted({*loaded, *self.config.regions})

    def all_regions(self, known: Collection[str] = ()) -> list[str]:
        """Every region that was ever loaded or has settings. `known` ones need not be read."""
        names = self.storage.names("regions")
        keys = {name.removesuffix(".json") for name in names if name.endswith(".json")}
        unknown = self._named(keys - set(map(region_key, known)))
        return sorted({*known, *unknown, *self.config.regions})

    def _named(self, keys: Iterable[str]) -> list[str]:
        files = side_by_side(self.storage.read_json, (f"regions/{key}.json" for key in keys))
        return sorted(file["region"] for file in files)

    def inputs(self, scope: Scope | Partition) -> Inputs:
        return current_inputs(self.storage, Scope(*scope))

    def store(self, batch: Batch, clock: Clock, replace: bool = False) -> str:
        """Store a load, and return its id."""
        self.prepare()
        return store_load(self.storage, batch, clock, replace)

    def store_whole(
        self, partition: Partition, tables: Mapping[str, pl.DataFrame], timezone: str | None
    ) -> Inputs:
        """Replace all of a partition's tables. Empty tables hide the standing ones but `places`."""
        standing = self.inputs(Scope(None, partition.region)).files.keys() - {"places"}
        hidden = {
            name: MODEL_TABLES[name].empty().select(MODEL_TABLES[name].key or pl.all())
            for name in {"shipments", "vehicles", *standing}
        }
        stored = {n: _as_loaded(n, frame, partition) for n, frame in (hidden | {**tables}).items()}
        batch = Batch({Scope(*partition): stored}, REJECTED_ROWS.empty(), [])
        load_id = self.store(batch, Clock(timezone), replace=True)
        return current_inputs(self.storage, Scope(*partition), until=load_id)

    def new_run(
        self, partition: Partition, inputs: Inputs, timezone: str, settings: Settings
    ) -> StoredRun:
        """A run that has stored nothing yet."""
        latest = max((record.run_id for record in self.records(partition)), default="")
        return StoredRun(
            self.storage, partition, new_id(latest), inputs.rank, inputs.version, timezone, settings
        )

    def records(self, partition: Partition) -> list[Record]:
        return records_of(self.storage, partition.service_date, region_key(partition.region))

    def current_record(self, partition: Partition) -> Record | None:
        return max((r for r in self.records(partition) if r.status == "plan"), default=None)

    def current_run(self, partition: Partition) -> StoredRun:
        record = self.require().current_record(partition)
        if record is None:
            raise InputError(
                f"there is no plan for {partition.service_date} and region {partition.region!r}; "
                "make one with `routeopt run`"
            )
        return self.run_of(partition, record.run_id)

    def run_of(self, partition: Partition, run_id: str) -> StoredRun:
        return StoredRun.open(self.storage, f"runs/{folder_of(*partition)}/{run_id}")

    def find_run(self, run_id: str) -> StoredRun:
        if re.fullmatch(ID, run_id):
            for day in reversed(self.require().storage.names("records")):
                for record in records_of(self.storage, day):
                    if record.run_id == run_id:
                        return StoredRun.open(
                            self.storage, f"runs/{day}/{record.region_key}/{run_id}"
                        )
        raise InputError(f'there is no run {run_id!r}; list them with routeopt sql "FROM runs"')

    def is_stale(self, partition: Partition) -> bool:
        """Whether tables were loaded since the current plan's inputs were read."""
        record = self.current_record(partition)
        return record is not None and record.inputs_version != self.inputs(partition).version


def _as_loaded(name: str, frame: pl.DataFrame, partition: Partition) -> pl.DataFrame:
    known = filter(None, map(MODEL_TABLES[name].column, frame.columns))
    keys = [pl.repeat(value, frame.height).alias(key) for key, value in partition._asdict().items()]
    return frame.cast({column.name: column.kind.dtype for column in known}).select(*keys, pl.all())
