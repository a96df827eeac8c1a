"""Files on a disk or in an object store. A file appears whole or not at all, and never changes."""

import errno
import io
import json
import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from ..errors import InputError, RouteoptError, RunError
from .layout import FORMAT_FILE

Item = TypeVar("Item")
Result = TypeVar("Result")

# The clients of object stores try again for minutes, which is right only for one that has answered.
FIRST_ANSWER_S = 10

_REQUESTS_AT_ONCE = 16

_CAUSES = {
    errno.ENOSPC: "the disk is full; free some space, for instance with `routeopt prune`",
    errno.EDQUOT: "the disk quota is used up; free some space, for instance with `routeopt prune`",
    errno.EROFS: "the folder is read-only",
    errno.EACCES: "permission is denied; the folder is read-only or belongs to someone else",
    **dict.fromkeys((errno.EEXIST, errno.ENOTDIR), "a file stands where a folder must be"),
    errno.ENOENT: "it does not exist; it may have been pruned or deleted",
}


class Storage(ABC):
    """Paths are relative to `root`, with `/` between their parts."""

    root: str

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """What a folder holds, sorted. An absent folder holds nothing."""

    @abstractmethod
    def walk(self, folder: str) -> list[str]:
        """The files anywhere below a folder, relative to it. An object store lists them at once."""

    @abstractmethod
    def exists(self, path: str) -> bool: ...

    @abstractmethod
    def read(self, path: str) -> bytes: ...

    @abstractmethod
    def write(self, path: str, data: bytes | memoryview) -> None: ...

    @abstractmethod
    def copy(self, source: str, target: str) -> None: ...

    @abstractmethod
    def remove(self, path: str) -> None:
        """Remove a file, or a folder with all that it holds."""

    def url(self, path: str) -> str:
        return f"{self.root}/{path}"

    def read_json(self, path: str) -> Any:
        try:
            return json.loads(self.read(path))
        except ValueError as error:
            raise RunError(f"{self.url(path)} is damaged ({error}); restore it") from error

    def write_json(self, path: str, value: Any) -> None:
        self.write(path, json.dumps(value, indent=1, default=str).encode())

    def read_table(self, path: str, compact: bool = False) -> pl.DataFrame:
        """With `compact`, text is read as categories, which take a quarter of the memory."""
        try:
            if compact:
                scan = pl.scan_parquet(self.read(path))
                return scan.cast({pl.String: pl.Categorical}).collect(engine="streaming")
            return pl.read_parquet(self.read(path))
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise RunError(
                f"{self.url(path)} is truncated or damaged ({error}); "
                "restore it, or load or run the partition again"
            ) from error

    def write_table(self, path: str, frame: pl.DataFrame) -> None:
        buffer = io.BytesIO()
        frame.write_parquet(buffer)
        self.write(path, buffer.getbuffer())

    @contextmanager
    def _trying(self, verb: str, path: str) -> Iterator[None]:
        try:
            yield
        except RouteoptError:
            raise
        except Exception as error:  # each object store's client has errors of its own
            cause = _CAUSES.get(getattr(error, "errno", None) or 0) or self._explain(error)
            raise RunError(f"cannot {verb} {self.url(path)}: {cause}") from error

    def _explain(self, error: Exception) -> str:
        return getattr(error, "strerror", None) or str(error)


class Disk(Storage):
    """A local or shared folder."""

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder).expanduser().absolute()
        self.root = self._folder.as_posix()

    def names(self, folder: str) -> list[str]:
        with self._trying("list", folder), suppress(FileNotFoundError, NotADirectoryError):
            return sorted(entry.name for entry in os.scandir(self._folder / folder))
        return []

    def walk(self, folder: str) -> list[str]:
        top = self._folder / folder
        with self._trying("list", folder):
            return [path.relative_to(top).as_posix() for path in top.rglob("*") if path.is_file()]

    def exists(self, path: str) -> bool:
        with self._trying("reach", path):
            return (self._folder / path).exists()

    def read(self, path: str) -> bytes:
        with self._trying("read", path):
            return (self._folder / path).read_bytes()

    def write(self, path: str, data: bytes | memoryview) -> None:
        target = self._folder / path
        partial = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.partial")
        with self._trying("write", path):
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with partial.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())  # or a record could outlive its data in a power cut
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)

    def copy(self, source: str, target: str) -> None:
        # Stored files never change, so a link is as good as a copy and takes no space.
        try:
            (self._folder / target).parent.mkdir(parents=True, exist_ok=True)
            os.link(self._folder / source, self._folder / target)
        except OSError:
            self.write(target, self.read(source))

    def remove(self, path: str) -> None:
        target = self._folder / path
        with self._trying("remove", path), suppress(FileNotFoundError):
            if target.is_dir():
                shutil.rmtree(target)
            else:
                target.unlink()


class ObjectStore(Storage):
    """A bucket, through fsspec."""

    def __init__(self, url: str) -> None:
        import fsspec

        self.root = url.rstrip("/")
        try:
            # Other machines write too, so no listing may be remembered.
            self.filesystem, _ = fsspec.url_to_fs(url, use_listings_cache=False)
        except ImportError as error:
            raise InputError(
                f"{url} needs the extra `cloud` of routeopt-tables: {error}"
            ) from error
        except ValueError as error:
            raise InputError(f"{url} is neither a folder nor an s3:// or gs:// address") from error
        self._require_answer()

    def _require_answer(self) -> None:
        from fsspec.exceptions import FSTimeoutError

        with self._trying("reach", ""), suppress(FileNotFoundError):
            try:
                self.filesystem.info(self.url(FORMAT_FILE), timeout=FIRST_ANSWER_S)
            except FSTimeoutError:
                raise RunError(
                    f"cannot reach {self.root}: the store is unreachable, as it gave no answer in "
                    f"{FIRST_ANSWER_S} s; check the network, and the endpoint if you have set one"
                ) from None

    def names(self, folder: str) -> list[str]:
        with self._trying("list", folder), suppress(FileNotFoundError):
            found = self.filesystem.ls(self.url(folder), detail=False)
            return sorted(path.rstrip("/").rpartition("/")[2] for path in found)
        return []

    def walk(self, folder: str) -> list[str]:
        top = self.url(folder).partition("://")[2] + "/"
        with self._trying("list", folder), suppress(FileNotFoundError):
            return [path.removeprefix(top) for path in self.filesystem.find(self.url(folder))]
        return []

    def exists(self, path: str) -> bool:
        # Not `exists`, which answers "no" for a store that it cannot reach.
        with self._trying("reach", path), suppress(FileNotFoundError):
            return bool(self.filesystem.info(self.url(path)))
        return False

    def read(self, path: str) -> bytes:
        with self._trying("read", path):
            return self.filesystem.cat_file(self.url(path))

    def write(self, path: str, data: bytes | memoryview) -> None:
        with self._trying("write", path):
            self.filesystem.pipe_file(self.url(path), bytes(data))

    def copy(self, source: str, target: str) -> None:
        with self._trying("write", target):
            self.filesystem.cp_file(self.url(source), self.url(target))

    def remove(self, path: str) -> None:
        with self._trying("remove", path), suppress(FileNotFoundError):
            self.filesystem.rm(self.url(path), recursive=True)

    def _explain(self, error: Exception) -> str:
        if isinstance(error, PermissionError) or "Credentials" in type(error).__name__:
            return f"the store refuses; check your credentials and their rights ({error})"
        return f"the store is unreachable, or refuses ({type(error).__name__}: {error})"


def side_by_side(step: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Take a step for each item in threads, as each waits for the store most of the time."""
    with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as threads:
        return list(threads.map(step, items))


def open_storage(location: str) -> Storage:
    location = location.removeprefix("file://")
    return ObjectStore(location) if "://" in location else Disk(location)
