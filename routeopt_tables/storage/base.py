"""What disks and buckets have in common."""

import errno
import io
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, TypeVar

import polars as pl

from ..errors import RouteoptError, RunError

Item = TypeVar("Item")
Result = TypeVar("Result")

_REQUESTS_AT_ONCE = 16

_FREE_SPACE = "free some space (in a warehouse, with `routeopt prune`)"
_CAUSES = {
    errno.ENOSPC: f"the disk is full; {_FREE_SPACE}",
    errno.EDQUOT: f"the disk quota is used up; {_FREE_SPACE}",
    errno.EROFS: "the folder is read-only",
    errno.EACCES: "permission is denied; the folder is read-only or belongs to someone else",
    **dict.fromkeys((errno.EEXIST, errno.ENOTDIR), "a part of the path is a file, not a folder"),
    errno.ENOENT: "it does not exist; it may have been pruned or deleted",
}


class FileInfo(NamedTuple):
    """`size` is in bytes, and `modified` in seconds since 1970."""

    name: str
    size: int
    modified: float


def _describe(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


@contextmanager
def explaining_failures(
    verb: str, address: str, describe: Callable[[Exception], str] = _describe
) -> Iterator[None]:
    """Turn any failure into a `RunError` that names the file and the cause."""
    try:
        yield
    except RouteoptError:
        raise
    except Exception as error:  # each object store's client has errors of its own
        cause = _CAUSES.get(getattr(error, "errno", None) or 0) or describe(error)
        raise RunError(f"cannot {verb} {address}: {cause}") from error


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
    def is_folder(self, path: str) -> bool: ...

    @abstractmethod
    def file_info(self, path: str) -> FileInfo | None:
        """None if there is no such file."""

    @abstractmethod
    def files_in(self, folder: str) -> list[FileInfo]:
        """The files directly in a folder, sorted by name. An absent folder is an error."""

    @abstractmethod
    def read(self, path: str) -> bytes: ...

    @abstractmethod
    def write(self, path: str, data: bytes | memoryview) -> None:
        """The file appears whole or not at all. Folders are made as needed."""

    @abstractmethod
    def copy(self, source: str, target: str) -> None: ...

    @abstractmethod
    def remove(self, path: str) -> None:
        """Remove a file, or a folder with all that it holds."""

    def url(self, path: str) -> str:
        return f"{self.root.removesuffix('/')}/{path}"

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

    def _trying(self, verb: str, path: str) -> AbstractContextManager[None]:
        return explaining_failures(verb, self.url(path), self._explain)

    def _explain(self, error: Exception) -> str:
        return _describe(error)


def side_by_side(step: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Apply `step` to each item in threads, since each mostly waits for the store."""
    with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as threads:
        return list(threads.map(step, items))
