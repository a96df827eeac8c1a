"""Files named by a path or by a gs:// or s3:// address."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, RouteoptError, RunError
from .codec.reading import read_file
from .codec.syntax import MAX_BYTES, too_large
from .codec.writing import write_file

OBJECT_STORES = ("gs://", "s3://")
TEXT_SUFFIXES = (".txtpb", ".textproto", ".pbtxt")


class Entry(NamedTuple):
    """One file. `modified` is in seconds since 1970."""

    name: str
    size: int
    modified: float


def is_remote(uri: str) -> bool:
    if "://" in uri and not uri.startswith((*OBJECT_STORES, "file://")):
        raise InputError(f"{uri} is not a path, nor a gs://, s3:// or file:// address")
    return uri.startswith(OBJECT_STORES)


def is_text_name(uri: str) -> bool:
    return uri.lower().endswith(TEXT_SUFFIXES)


def local_path(uri: str) -> Path:
    return Path(uri.removeprefix("file://"))


def read(uri: str) -> bytes:
    if not is_remote(uri):
        return read_file(local_path(uri))
    with _store(uri, "read") as store:
        if store.size(uri) > MAX_BYTES:
            raise too_large()
        return store.cat_file(uri)


def write(uri: str, data: bytes) -> None:
    """The file appears whole or not at all. Local folders are made as needed."""
    if is_remote(uri):
        with _store(uri, "written") as store:
            store.pipe_file(uri, data)
        return
    try:
        local_path(uri).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RunError(f"{uri} cannot be written: {error.strerror}") from None
    write_file(local_path(uri), data)


def modified(uri: str) -> float | None:
    """None if there is no such file."""
    if not is_remote(uri):
        path = local_path(uri)
        return path.stat().st_mtime if path.is_file() else None
    with _store(uri, "reached") as store:
        return store.modified(uri).timestamp() if store.isfile(uri) else None


def is_folder(uri: str) -> bool:
    if not is_remote(uri):
        return local_path(uri).is_dir()
    with _store(uri, "reached") as store:
        return store.info(uri)["type"] == "directory"


def files_in(folder: str) -> list[Entry]:
    """Sorted by name."""
    if not is_remote(folder):
        stats = ((p.name, p.stat()) for p in local_path(folder).iterdir() if p.is_file())
        return sorted(Entry(name, stat.st_size, stat.st_mtime) for name, stat in stats)
    with _store(folder, "listed") as store:
        return sorted(
            Entry(
                found["name"].rpartition("/")[2],
                found["size"],
                (found.get("mtime") or found["LastModified"]).timestamp(),
            )
            for found in store.ls(folder, detail=True)
            if found["type"] == "file"
        )


def join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}"


@contextmanager
def _store(uri: str, verb: str) -> Iterator[Any]:
    import fsspec

    try:
        # Others write too, so no listing may be remembered.
        yield fsspec.filesystem(uri.partition(":")[0], use_listings_cache=False)
    except RouteoptError:
        raise
    except ImportError:
        raise InputError(f"{uri} needs the extra `cloud` of routeopt-tables") from None
    except FileNotFoundError:
        raise InputError(f"{uri} cannot be {verb}: no such object or bucket") from None
    except Exception as error:  # Each store's client has errors of its own.
        raise RunError(f"{uri} cannot be {verb}: {type(error).__name__}: {error}") from None
