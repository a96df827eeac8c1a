"""Long-running operations as files, so that they outlive the process.

`ID.operation` is the API's own Operation message, in binary. `ID.call` holds what was asked until
that is done, and `ID.lock` is held by the process that works on it.
"""

import json
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout
from google.longrunning.operations_pb2 import Operation
from google.protobuf.message import DecodeError, Message

from ...errors import RunError
from ...storage import write_file
from .calls import Call
from .status import Refusal

KEEP_S = 30 * 86_400
_FORMAT = 1
_NAME = re.compile(r"projects/[^/]+/locations/[^/]+/operations/([0-9a-f]{32})")


class Operations:
    """Several services may share one folder."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        except OSError as error:
            raise RunError(f"operations cannot be kept in {folder}: {error.strerror}") from None
        self._folder = folder
        self._locks: dict[str, FileLock] = {}

    def create(self, parent: str, call: Call, metadata: Message) -> Operation:
        # The client finds an operation only under a location.
        location = parent if "/locations/" in parent else f"{parent}/locations/global"
        key = secrets.token_hex(16)
        operation = Operation(name=f"{location}/operations/{key}")
        operation.metadata.Pack(metadata)
        self._claim(key)
        self._write_call(key, call, starts=1)
        write_file(self._path(key, "operation"), operation.SerializeToString())
        return operation

    def get(self, name: str) -> Operation:
        match = _NAME.fullmatch(name)
        with suppress(FileNotFoundError):
            if match and (operation := self._read(match[1])).name == name:
                return operation
        raise Refusal("NOT_FOUND", f"There is no operation {name[:200]!r}.")

    def finish(self, operation: Operation) -> None:
        key = _key_of(operation)
        operation.done = True
        write_file(self._path(key, "operation"), operation.SerializeToString())
        self._path(key, "call").unlink()
        self._locks.pop(key).release()
        self._path(key, "lock").unlink(missing_ok=True)

    def interrupted(self) -> Iterator[tuple[Operation, int]]:
        """Claim the operations that no live process holds, oldest first, each with its starts."""
        for path in sorted(self._folder.glob("*.call"), key=_modified):
            with suppress(Timeout, FileNotFoundError, Refusal):
                self._claim(path.stem)
                operation = self._read(path.stem)
                call, starts = self._read_call(path.stem)
                if operation.done:
                    self.finish(operation)
                else:
                    self._write_call(path.stem, call, starts + 1)
                    yield operation, starts

    def call_of(self, operation: Operation) -> Call:
        return self._read_call(_key_of(operation))[0]

    def method_of(self, operation: Operation) -> str:
        """Reads only the first line of the stored call, whose body may be large."""
        with self._path(_key_of(operation), "call").open("rb") as file:
            return _parse_call(file.readline())[0].method

    def prune(self) -> None:
        for path in self._folder.iterdir():
            is_ours = path.suffix in (".operation", ".call", ".lock")
            if is_ours and path.stem not in self._locks and _modified(path) < time.time() - KEEP_S:
                path.unlink(missing_ok=True)

    def close(self) -> None:
        while self._locks:
            self._locks.popitem()[1].release()

    def _path(self, key: str, kind: str) -> Path:
        return self._folder / f"{key}.{kind}"

    def _claim(self, key: str) -> None:
        lock = FileLock(self._path(key, "lock"), thread_local=False)
        lock.acquire(blocking=False)
        self._locks[key] = lock

    def _read(self, key: str) -> Operation:
        with suppress(DecodeError):
            if (operation := Operation.FromString(self._path(key, "operation").read_bytes())).name:
                return operation
        raise Refusal("DATA_LOSS", f"The record of operation {key} is damaged.")

    def _write_call(self, key: str, call: Call, starts: int) -> None:
        head = {
            "format": _FORMAT,
            "method": call.method,
            "binary": call.is_binary,
            "starts": starts,
        }
        write_file(self._path(key, "call"), json.dumps(head).encode() + b"\n" + call.body)

    def _read_call(self, key: str) -> tuple[Call, int]:
        return _parse_call(self._path(key, "call").read_bytes())


def _key_of(operation: Operation) -> str:
    return operation.name.rpartition("/")[2]


def _parse_call(stored: bytes) -> tuple[Call, int]:
    """The call, and how often it was begun."""
    line, _, body = stored.partition(b"\n")
    try:
        head = json.loads(line)
        return Call(head["method"], body, head["binary"]), head["starts"]
    except (ValueError, KeyError, TypeError):
        # Unreadable, so its operation fails with a reason instead of waiting for ever.
        return Call("", b"", is_binary=False), 1


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except FileNotFoundError:
        return time.time()
