"""Folders and single files, named by a path or by a gs://, s3:// or file:// address."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, RunError
from .base import FileInfo, Storage
from .buckets import ObjectStore
from .disk import Disk

OBJECT_STORES = ("gs://", "s3://")


def open_storage(location: str) -> Storage:
    location = location.removeprefix("file://")
    return ObjectStore(location) if "://" in location else Disk(Path(location).expanduser())


def is_remote(uri: str) -> bool:
    if "://" in uri and not uri.startswith((*OBJECT_STORES, "file://")):
        raise InputError(f"{uri} is not a path, nor a gs://, s3:// or file:// address")
    return uri.startswith(OBJECT_STORES)


def local_path(uri: str) -> Path:
    return Path(uri.removeprefix("file://"))


def join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}"


def read(uri: str) -> bytes:
    with _opened(uri) as (storage, path):
        return storage.read(path)


def write(uri: str, data: bytes) -> None:
    with _opened(uri) as (storage, path):
        storage.write(path, data)


def file_info(uri: str) -> FileInfo | None:
    with _opened(uri) as (storage, path):
        return storage.file_info(path)


def is_folder(uri: str) -> bool:
    with _opened(uri) as (storage, path):
        return storage.is_folder(path)


def files_in(folder: str) -> list[FileInfo]:
    with _opened(folder) as (storage, path):
        return storage.files_in(path)


@contextmanager
def _opened(uri: str) -> Iterator[tuple[Storage, str]]:
    """The storage that holds an address, and the path in it.

    The user named this file, so its absence is bad input and not a failure of the run.
    """
    storage: Storage
    if is_remote(uri):
        scheme, _, rest = uri.partition("://")
        bucket, _, path = rest.partition("/")
        storage = ObjectStore(f"{scheme}://{bucket}")
        absent = "there is no such object or bucket"
    else:
        storage = Disk(local_path(uri).parent)
        path = local_path(uri).name
        absent = "there is no such file or folder"
    try:
        yield storage, path
    except RunError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            raise InputError(f"{uri} cannot be reached: {absent}") from None
        raise
