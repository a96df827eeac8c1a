"""Where the compiled search and the legs of roads are kept between runs."""

import atexit
import logging
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_NAME = "routeopt-tables"
_log = logging.getLogger(__name__)


def cache_folder(*parts: str) -> Path:
    """A writable folder in the cache. It is never in the package, which may be read-only.

    A service account often has no writable home, and then gets a folder in the temporary folder.
    """
    stated = os.environ.get("ROUTEOPT_CACHE_DIR")
    for root in lasting_roots():
        with suppress(OSError):
            (folder := root.joinpath(*parts)).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if stated and root != Path(stated):
                _warn_once(f"ROUTEOPT_CACHE_DIR ({stated}) cannot be written; using {root}.")
            return folder
    (folder := _folder_of_this_process().joinpath(*parts)).mkdir(parents=True, exist_ok=True)
    return folder


def lasting_roots() -> Iterator[Path]:
    """The folders that may hold the cache and that outlive this process, best first."""
    if stated := os.environ.get("ROUTEOPT_CACHE_DIR"):
        yield Path(stated)
    else:
        # A user whom the system does not know has no home at all.
        with suppress(RuntimeError):
            if (usual := platformdirs.user_cache_path(_NAME)).is_absolute():
                yield usual
    if hasattr(os, "getuid"):
        own = Path(tempfile.gettempdir(), f"{_NAME}-{os.getuid()}")
        if _claim(own):
            yield own


def _claim(folder: Path) -> bool:
    """Make the folder, and check that no other user can write to it: it holds machine code."""
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return False
    return stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077


@cache
def _folder_of_this_process() -> Path:
    folder = Path(tempfile.mkdtemp(prefix=f"{_NAME}-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    _warn_once("No cache can be kept. Set ROUTEOPT_CACHE_DIR to a folder that you can write to.")
    return folder


@cache
def _warn_once(message: str) -> None:
    _log.warning(message)
