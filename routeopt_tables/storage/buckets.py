"""Files in an S3 or Cloud Storage bucket."""

from contextlib import suppress
from typing import Any

from ..errors import InputError, RunError
from .base import FileInfo, Storage


class ObjectStore(Storage):
    """A bucket, through fsspec."""

    def __init__(self, url: str) -> None:
        import fsspec

        self.root = url.rstrip("/")
        try:
            # Other machines write too, so listings must not be cached.
            self.filesystem, _ = fsspec.url_to_fs(url, use_listings_cache=False)
        except ImportError as error:
            raise InputError(
                f"{url} needs the extra `cloud` of routeopt-tables: {error}"
            ) from error
        except ValueError as error:
            raise InputError(f"{url} is neither a folder nor an s3:// or gs:// address") from error

    def require_answer(self, path: str, timeout_s: float) -> None:
        """Ask about a path, which need not exist. Other calls try again for minutes."""
        from fsspec.exceptions import FSTimeoutError

        with self._trying("reach", ""), suppress(FileNotFoundError):
            try:
                self.filesystem.info(self.url(path), timeout=timeout_s)
            except FSTimeoutError:
                raise RunError(
                    f"cannot reach {self.root}: the store is unreachable, as it gave no answer in "
                    f"{timeout_s:g} s; check the network, and the endpoint if you have set one"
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
        # fsspec's own `exists` answers "no" for a store that it cannot reach.
        with self._trying("reach", path), suppress(FileNotFoundError):
            return bool(self.filesystem.info(self.url(path)))
        return False

    def is_folder(self, path: str) -> bool:
        with self._trying("reach", path):
            return self.filesystem.info(self.url(path))["type"] == "directory"

    def file_info(self, path: str) -> FileInfo | None:
        with self._trying("reach", path), suppress(FileNotFoundError):
            if (listed := self.filesystem.info(self.url(path)))["type"] == "file":
                return _file_info(listed)
        return None

    def files_in(self, folder: str) -> list[FileInfo]:
        with self._trying("list", folder):
            found = self.filesystem.ls(self.url(folder), detail=True)
            return sorted(_file_info(listed) for listed in found if listed["type"] == "file")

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


def _file_info(listed: dict[str, Any]) -> FileInfo:
    modified = listed.get("mtime") or listed["LastModified"]
    return FileInfo(listed["name"].rpartition("/")[2], listed["size"], modified.timestamp())
