"""Which search made a run's plan, and whether it ran its course. A replay needs to know."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from .. import solver
from .runs import StoredRun

_NOTE = "search.json"
# Their arithmetic and random numbers are part of the search's path.
_LIBRARIES = ("numba", "numpy", "ortools")


class SearchNote(NamedTuple):
    version: str
    was_stopped: bool


@cache
def search_version() -> str:
    """The release, and a digest of the search's source and of the libraries that it runs on."""
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for source in sorted(Path(solver.__file__).parent.rglob("*.py")):
        digest.update(source.read_text("utf-8").encode())
    return f"{version('routeopt-tables')}+{digest.hexdigest()[:12]}"


def note_search(run: StoredRun, was_stopped: bool) -> None:
    note = SearchNote(search_version(), was_stopped)
    run.storage.write_json(f"{run.folder}/{_NOTE}", note._asdict())


def read_search_note(run: StoredRun) -> SearchNote:
    note = run.storage.read_json(f"{run.folder}/{_NOTE}")
    return SearchNote(*(note[name] for name in SearchNote._fields))
