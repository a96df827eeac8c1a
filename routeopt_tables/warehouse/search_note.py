"""Which version of the search made a run's plan, and whether it was stopped early."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from .. import solver
from .runs import StoredRun

_NOTE = "search.json"
# Another version of any of these may give other arithmetic or random numbers.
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


def read_search_note(run: StoredRun) -> SearchNote | None:
    """None for a loaded response, and for a plan that release 0.1.0 stored from a batch."""
    if not run.has(_NOTE):
        return None
    note = run.storage.read_json(f"{run.folder}/{_NOTE}")
    return SearchNote(*(note[name] for name in SearchNote._fields))
