"""Remove what newer runs and loads have replaced. Nothing current is ever a candidate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby

from ..storage import Storage
from .layout import ID, time_of
from .loads import RESET, current_files, files_in
from .runs import Record, records_of

# Files with no record may belong to a process that is still at work.
UNFINISHED_GRACE = timedelta(days=2)


@dataclass
class Prunable:
    """Paths in a safe order of removal: each record comes before the files that it refers to."""

    runs: list[tuple[str, str]] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    leftovers: list[str] = field(default_factory=list)

    def remove(self, storage: Storage) -> None:
        for path in (*(path for run in self.runs for path in run), *self.inputs, *self.leftovers):
            storage.remove(path)


def find_prunable(storage: Storage, keep: int, older_than: timedelta, now: datetime) -> Prunable:
    """What was replaced more than `older_than` ago, except each partition's last `keep` plans."""
    replaced_by = now - older_than
    abandoned_by = now - UNFINISHED_GRACE
    found = Prunable()
    for day in storage.names("runs"):
        records = sorted(records_of(storage, day), key=lambda record: record.region_key)
        for key, its_records in groupby(records, lambda record: record.region_key):
            found.runs += [
                (record.path, f"runs/{day}/{key}/{record.run_id}")
                for record in _replaced_runs(storage, list(its_records), keep, replaced_by)
            ]
        recorded = {record.run_id for record in records}
        found.leftovers += _half_written(storage, f"records/{day}", abandoned_by)
        for key in storage.names(f"runs/{day}"):
            found.leftovers += _unrecorded(storage, f"runs/{day}/{key}", recorded, abandoned_by)

    loads = {name[:-5] for name in storage.names("loads") if name.endswith(".json")}
    in_use: set[str] = set()
    for folder in _input_folders(storage):
        current = current_files(storage, folder)
        for file in files_in(storage, folder):
            successor = current.get(file.table) or min(current.values(), default=None)
            if (
                file.load_id in loads
                and file.table != RESET
                and successor is not None
                and file.load_id < successor.load_id
                and time_of(successor.load_id) <= replaced_by
            ):
                found.inputs.append(file.path)
            else:
                in_use.add(file.load_id)
        found.leftovers += _unrecorded(storage, f"inputs/{folder}", loads, abandoned_by)
    found.leftovers += _unrecorded(storage, "loads", in_use, abandoned_by)
    return found


def _replaced_runs(
    storage: Storage, records: list[Record], keep: int, replaced_by: datetime
) -> Iterator[Record]:
    """The records that a later one of the same kind has replaced. `records` are oldest first."""
    kinds = [
        storage.read_json(record.path)["scenario"] if record.status == "scenario" else None
        for record in records
    ]
    for position, (record, kind) in enumerate(zip(records, kinds, strict=True)):
        later = [
            other
            for other, its_kind in zip(records[position + 1 :], kinds[position + 1 :], strict=True)
            if its_kind == kind and (record.status != "plan" or other.status == "plan")
        ]
        spared = keep if record.status == "plan" else 0
        if len(later) > spared and time_of(later[0].run_id) <= replaced_by:
            yield record


def _half_written(storage: Storage, folder: str, by: datetime) -> list[str]:
    named = filter(None, (re.search(rf"({ID}).*\.partial$", n) for n in storage.names(folder)))
    return [f"{folder}/{match.string}" for match in named if time_of(match[1]) <= by]


def _input_folders(storage: Storage) -> Iterator[str]:
    for day in storage.names("inputs"):
        yield from (f"{day}/{key}" for key in storage.names(f"inputs/{day}"))


def _unrecorded(storage: Storage, folder: str, recorded: set[str], by: datetime) -> list[str]:
    named = filter(None, (re.match(ID, name) for name in storage.names(folder)))
    return [f"{folder}/{m.string}" for m in named if m[0] not in recorded and time_of(m[0]) <= by]
