"""Input tables. A load writes its files, and then one record that makes them all visible."""

import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date, time
from typing import NamedTuple

import polars as pl

from ..ingest import Batch, Clock, Scope
from ..schema import MODEL_TABLES
from ..storage import Storage, side_by_side
from .columns import note_columns
from .layout import EVERY_REGION, FORMAT, ID, folder_of, new_id, region_key

# These describe one fleet, so they never come from a wider scope than its `vehicles` does.
FLEET_TABLES = tuple(name for name, t in MODEL_TABLES.items() if t.key[:1] == ("vehicle_id",))
RESET = "reset"

_FILE = re.compile(rf"({ID})\.(?:(\w+)\.parquet|{RESET})")


class InputFile(NamedTuple):
    folder: str
    load_id: str
    table: str

    @property
    def path(self) -> str:
        ending = RESET if self.table == RESET else f"{self.table}.parquet"
        return f"inputs/{self.folder}/{self.load_id}.{ending}"


@dataclass(frozen=True)
class Inputs:
    """The current input file of each table, for one scope at one moment.

    `rank` orders them in time: it rises with every load that applies to the scope.
    """

    files: Mapping[str, InputFile]
    rank: str

    @property
    def version(self) -> str:
        return version_of(self.files.values())


def version_of(files: Iterable[InputFile]) -> str:
    """A digest of which load gave each table. sql/snapshot.sql works out the same."""
    listed = " ".join(sorted(f"{file.load_id}.{file.table}" for file in files))
    return hashlib.md5(listed.encode(), usedforsecurity=False).hexdigest()[:16]


def store_load(storage: Storage, batch: Batch, clock: Clock, replace: bool) -> str:
    """Store a batch. With `replace`, its scopes lose every table that it does not bring."""
    folders = {folder_of(*wider) for scope in batch.tables for wider in _scopes_for(scope)}
    earlier = side_by_side(lambda folder: files_in(storage, folder), folders)
    load_id = new_id(after=max((file.load_id for files in earlier for file in files), default=""))
    note_columns(storage, batch.tables)

    def write(scope: Scope) -> None:
        folder = folder_of(*scope)
        named = f"regions/{region_key(scope.region)}.json"
        if scope.region is not None and not storage.exists(named):
            storage.write_json(named, {"region": scope.region})
        for name, frame in batch.tables[scope].items():
            storage.write_table(InputFile(folder, load_id, name).path, frame)
        if replace:
            storage.write(InputFile(folder, load_id, RESET).path, b"")

    side_by_side(write, batch.tables)
    if batch.rejected.height:
        rejected = _beside_their_files(batch, load_id)
        storage.write_table(f"loads/{load_id}.rejected_rows.parquet", rejected)
    storage.write_json(f"loads/{load_id}.json", {"format": FORMAT, "clock": asdict(clock)})
    return load_id


def current_inputs(storage: Storage, scope: Scope, until: str | None = None) -> Inputs:
    """Each table from the narrowest scope that has it: the date, its region, or all regions.

    Loads after the load `until` are left out.
    """
    folders = _recorded_files(storage, [folder_of(*wider) for wider in _scopes_for(scope)])
    if until is not None:
        folders = [[file for file in folder if file.load_id <= until] for folder in folders]
    files: dict[str, InputFile] = {}
    for folder in folders:
        has_fleet = "vehicles" in files
        for name, file in _in_force(folder).items():
            if not (has_fleet and name in FLEET_TABLES):
                files.setdefault(name, file)
    return Inputs(files, _rank(folders))


def current_files(storage: Storage, folder: str) -> dict[str, InputFile]:
    """The newest recorded file of each table in one folder."""
    return _in_force(*_recorded_files(storage, [folder]))


def loaded_keys(storage: Storage, days: Iterable[date | str]) -> set[str]:
    """The keys of the regions that have a recorded load on any of the days."""
    recorded = set(storage.names("loads"))
    paths = (path.partition("/") for day in days for path in storage.walk(f"inputs/{day}"))
    return {
        key
        for key, _, name in paths
        if (match := _FILE.fullmatch(name)) and f"{match[1]}.json" in recorded
    } - {EVERY_REGION}


def _recorded_files(storage: Storage, folders: Sequence[str]) -> list[list[InputFile]]:
    ids = {file.load_id for folder in folders for file in files_in(storage, folder)}
    recorded = {load_id for load_id in ids if storage.exists(f"loads/{load_id}.json")}
    # The first listing may have caught a load halfway that has been recorded since.
    return [[f for f in files_in(storage, folder) if f.load_id in recorded] for folder in folders]


def _in_force(files: Sequence[InputFile]) -> dict[str, InputFile]:
    reset = max((file.load_id for file in files if file.table == RESET), default="")
    return {file.table: file for file in files if file.table != RESET and file.load_id >= reset}


def _rank(folders: Sequence[Sequence[InputFile]]) -> str:
    """The time of the newest load, and then the sum of the times at which each table last changed.

    The sum also rises for a load that began before the newest one and ended after it.
    """
    changes = [
        max((int(_digits(f.load_id)) for f in folder if f.table in (name, RESET)), default=0)
        for folder in folders
        for name in MODEL_TABLES
    ]
    return f"{max(changes):020}-{sum(changes):024}"


def _digits(load_id: str) -> str:
    return load_id.partition("-")[0].replace("T", "")


def files_in(storage: Storage, folder: str) -> list[InputFile]:
    """The finished files of a folder, oldest first, whether or not their load is recorded."""
    found = map(_FILE.fullmatch, storage.names(f"inputs/{folder}"))
    return [InputFile(folder, match[1], match[2] or RESET) for match in found if match]


def clock_of_load(storage: Storage, load_id: str) -> Clock:
    """What the flags of a load said about local times."""
    stated = storage.read_json(f"loads/{load_id}.json")["clock"]
    day_start = stated["day_start"] and time.fromisoformat(stated["day_start"])
    return Clock(stated["timezone"], stated["dst"], day_start)


def _scopes_for(scope: Scope) -> list[Scope]:
    return list(dict.fromkeys([scope, Scope(None, scope.region), Scope(None, None)]))


def _beside_their_files(batch: Batch, load_id: str) -> pl.DataFrame:
    """Link each rejected row to its table's file. It is shown while that file is current."""
    keys = batch.rejected.select("service_date", "region", "table_name").rows()
    paths = {
        (day, region, name): InputFile(folder_of(day, region), load_id, name).path
        for day, region, name in set(keys)
        if name in batch.tables.get(Scope(day, region), ())
    }
    files = pl.Series([paths.get(key) for key in keys], dtype=pl.String)
    return batch.rejected.with_columns(load_id=pl.lit(load_id), input_file=files)
