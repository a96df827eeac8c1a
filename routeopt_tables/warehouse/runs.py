"""Stored runs. Each writes its own folder, and then one record that makes it visible."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Literal, NamedTuple

import polars as pl

from ..errors import InputError, RunError
from ..ingest import Clock
from ..schema import MODEL_TABLES, PLAN_TABLES
from ..schema.warehouse import CAPACITIES
from ..settings import Settings
from ..storage import Storage
from ..travel.roads import without_secrets
from .layout import FORMAT, ID, Partition, folder_of, new_id, region_key

Status = Literal["plan", "scenario", "failed"]

OUTPUT_TABLES = PLAN_TABLES | {CAPACITIES.name: CAPACITIES}

_RECORD = re.compile(rf"([\w-]+)\.({ID})\.([\d-]+)\.(\w+)\.(plan|scenario|failed)\.json")


class Record(NamedTuple):
    """Records sort by their inputs first, so a plan of older inputs never becomes current."""

    inputs_rank: str
    run_id: str
    inputs_version: str
    status: str
    region_key: str
    path: str


def records_of(storage: Storage, service_date: date | str, key: str | None = None) -> list[Record]:
    """The records of one date, or of one region key on it, oldest first."""
    folder = f"records/{service_date}"
    found = filter(None, map(_RECORD.fullmatch, storage.names(folder)))
    return sorted(
        Record(match[3], match[2], match[4], match[5], match[1], f"{folder}/{match[0]}")
        for match in found
        if key in (None, match[1])
    )


@dataclass(frozen=True)
class StoredRun:
    """One run's folder: its exact inputs and settings, and in the end its plan."""

    storage: Storage
    partition: Partition
    run_id: str
    inputs_rank: str
    inputs_version: str
    timezone: str
    settings: Settings
    scenario: str | None = None

    @classmethod
    def open(cls, storage: Storage, folder: str) -> "StoredRun":
        stated = storage.read_json(f"{folder}/run.json")
        try:
            # This passes over the settings that only a later release of the same format knows.
            settings = Settings.from_mapping(stated["settings"])
        except InputError as error:
            raise RunError(f"{storage.url(folder)}/run.json is damaged ({error})") from None
        return cls(
            storage,
            Partition(date.fromisoformat(stated["service_date"]), stated["region"]),
            stated["run_id"],
            stated["inputs_rank"],
            stated["inputs_version"],
            stated["timezone"],
            settings,
            stated["scenario"],
        )

    @property
    def folder(self) -> str:
        return f"runs/{folder_of(*self.partition)}/{self.run_id}"

    @property
    def day_start(self) -> datetime:
        return Clock(self.timezone).midnight(self.partition.service_date)

    def inputs(self, names: Iterable[str] = MODEL_TABLES) -> dict[str, pl.DataFrame]:
        """The typed model tables that the run was given, with the user's own columns."""
        stored = self.storage.names(f"{self.folder}/inputs")
        return {
            name: self.storage.read_table(f"{self.folder}/inputs/{name}.parquet").drop(
                "service_date", "region", "run_id", strict=False
            )
            for name in names
            if f"{name}.parquet" in stored
        }

    def plan(self) -> dict[str, pl.DataFrame]:
        return {name: self.table(name) for name in PLAN_TABLES}

    def table(self, name: str) -> pl.DataFrame:
        """An output table, with today's columns whichever release wrote it."""
        return OUTPUT_TABLES[name].conform(self.storage.read_table(f"{self.folder}/{name}.parquet"))

    def has(self, name: str) -> bool:
        return self.storage.exists(f"{self.folder}/{name}")

    def write_inputs(self, tables: Mapping[str, pl.DataFrame], copied: Mapping[str, str]) -> None:
        """Start the run's folder. `copied` maps a table to a stored file that holds it."""
        always = {name: _bare(name) for name in ("shipments", "vehicles")}
        for name, frame in (always | dict(tables)).items():
            if name in copied:
                self.storage.copy(copied[name], f"{self.folder}/inputs/{name}.parquet")
            else:
                self.storage.write_table(f"{self.folder}/inputs/{name}.parquet", self._own(frame))
        self.storage.write_json(f"{self.folder}/run.json", self._manifest())

    def write_outputs(self, tables: Mapping[str, pl.DataFrame]) -> None:
        """Write every output table; those that are not given are empty."""
        facts = {
            "created_at": datetime.now(UTC),
            "timezone": self.timezone,
            "scenario": self.scenario,
        }
        for name, table in OUTPUT_TABLES.items():
            frame = self._own(tables.get(name, table.empty()))
            if name == "plans":
                frame = frame.with_columns(pl.lit(v).alias(k) for k, v in facts.items())
            self.storage.write_table(f"{self.folder}/{name}.parquet", table.conform(frame))

    def publish(self, failed: bool = False) -> None:
        """Make the run visible, in one write. Doing so twice changes nothing."""
        stored = self.storage.names(self.folder)
        if missing := [name for name in OUTPUT_TABLES if f"{name}.parquet" not in stored]:
            raise RunError(f"run {self.run_id} has no {missing[0]} to publish; run it again")
        status: Status = "scenario" if self.scenario else "plan"
        if failed:
            status = "failed"
        day, region = self.partition
        parts = (region_key(region), self.run_id, self.inputs_rank, self.inputs_version, status)
        self.storage.write_json(f"records/{day}/{'.'.join(parts)}.json", self._manifest())

    def fork(self, files: Iterable[str] = ()) -> "StoredRun":
        """A new run with the same inputs, and with those of `files` that this one has."""
        twin = replace(self, run_id=new_id(after=self.run_id))
        twin.write_inputs(self.inputs(), {"matrices": f"{self.folder}/inputs/matrices.parquet"})
        for name in filter(self.has, files):
            self.storage.copy(f"{self.folder}/{name}", f"{twin.folder}/{name}")
        return twin

    def _own(self, frame: pl.DataFrame) -> pl.DataFrame:
        keys = self.partition._asdict() | {"run_id": self.run_id}
        rest = frame.drop(list(keys), strict=False)
        return rest.select(
            *(pl.repeat(v, frame.height).alias(k) for k, v in keys.items()), pl.all()
        )

    def _manifest(self) -> dict[str, object]:
        return {
            "format": FORMAT,
            "written_by": version("routeopt-tables"),
            **self.partition._asdict(),
            "run_id": self.run_id,
            "inputs_rank": self.inputs_rank,
            "inputs_version": self.inputs_version,
            "timezone": self.timezone,
            "settings": asdict(self.settings) | {"osrm": without_secrets(self.settings.osrm)},
            "scenario": self.scenario,
        }


def with_secrets(stored: Settings, *others: Settings) -> Settings:
    """Stored settings hold no password or key. Take them from `others` of the same OSRM server."""
    for other in others:
        if other.osrm and _by_mode(without_secrets(other.osrm)) == _by_mode(stored.osrm):
            return replace(stored, osrm=other.osrm)
    return stored


def _by_mode(osrm: str | dict[str, str] | None) -> dict[str, str] | None:
    return {"driving": osrm} if isinstance(osrm, str) else osrm


def _bare(name: str) -> pl.DataFrame:
    table = MODEL_TABLES[name]
    return table.empty().select(table.key)
