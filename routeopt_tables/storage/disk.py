"""Files on a local or shared disk."""

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .base import FileInfo, Storage, explaining_failures

# Most file systems allow 255 bytes, and the name of a partial file is longer than its target's.
_MOST_NAME_BYTES = 200


class Disk(Storage):
    """A local or shared folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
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

    def is_folder(self, path: str) -> bool:
        with self._trying("reach", path):
            return (self._folder / path).is_dir()

    def file_info(self, path: str) -> FileInfo | None:
        file = self._folder / path
        with self._trying("reach", path), suppress(FileNotFoundError):
            if file.is_file():
                found = file.stat()
                return FileInfo(file.name, found.st_size, found.st_mtime)
        return None

    def files_in(self, folder: str) -> list[FileInfo]:
        with self._trying("list", folder):
            names = sorted(entry.name for entry in os.scandir(self._folder / folder))
        found = (self.file_info(str(Path(folder, name))) for name in names)
        return [file for file in found if file]

    def read(self, path: str) -> bytes:
        with self._trying("read", path):
            return (self._folder / path).read_bytes()

    def write(self, path: str, data: bytes | memoryview) -> None:
        target = self._folder / path
        with self._trying("write", path):
            target.parent.mkdir(parents=True, exist_ok=True)
        write_file(target, data)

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


def write_file(path: Path, data: bytes | memoryview) -> None:
    """Write a file whole or not at all, in a folder that exists. A link is followed."""
    with explaining_failures("write", str(path)):
        if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
            path.write_bytes(data)
            return
        target = path.resolve() if path.is_symlink() else path
        # Pruning tells the age of a partial file from the id in its name.
        name = os.fsencode(target.name)[:_MOST_NAME_BYTES].decode(errors="ignore")
        partial = target.with_name(f"{name}.{secrets.token_hex(4)}.partial")
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # or a record could outlive its data in a power cut
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before a long search, an output that cannot be written or would replace an input."""
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f"{path} is also the input; choose another name for the output")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written, as the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: permission denied")
