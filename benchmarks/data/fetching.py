"""Get a file's bytes from its public source, or from a mirror."""

import io
import zipfile
import zlib
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from .manifest import DataFile, Download

TIMEOUT_S = 60


class DataError(Exception):
    """One file could not be laid out. The message says why."""


class Fetcher:
    """`mirror` is a folder or an HTTP address that stands in for every public source."""

    def __init__(self, mirror: str | None = None) -> None:
        self._mirror = mirror
        self._downloads: dict[str, bytes] = {}
        # A host that does not answer is not waited for again, for each of its other files.
        self._unreachable: dict[str, str] = {}

    def address(self, download: Download) -> str:
        if self._mirror is None:
            return download.url
        return f"{self._mirror.rstrip('/')}/{download.mirror_path}"

    def fetch(self, file: DataFile) -> bytes:
        if isinstance(file.source, str):
            return file.source.encode()
        address = self.address(file.source)
        if address not in self._downloads:
            self._downloads[address] = self._get(address) if is_url(address) else _read(address)
        if address.endswith(".zip"):
            return _member(self._downloads[address], PurePosixPath(file.path).name, address)
        return self._downloads[address]

    def _get(self, url: str) -> bytes:
        host = urlsplit(url).netloc
        if host in self._unreachable:
            raise DataError(self._unreachable[host])
        request = Request(url, headers={"User-Agent": "routeopt-tables-benchmarks"})
        try:
            with urlopen(request, timeout=TIMEOUT_S) as reply:
                return reply.read()
        except HTTPError as error:
            error.close()
            raise DataError(f"{url} answered with HTTP status {error.code}") from error
        except URLError as error:
            self._unreachable[host] = f"{host} cannot be reached: {error.reason}"
            raise DataError(self._unreachable[host]) from error
        except (OSError, HTTPException) as error:
            raise DataError(f"the download of {url} broke off: {error}") from error


def is_url(address: str) -> bool:
    return address.startswith(("http://", "https://"))


def _read(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from error


def _member(archive: bytes, name: str, address: str) -> bytes:
    """SINTEF's archives differ in their folders, and in the case of their names."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as opened:
            for member in opened.namelist():
                if PurePosixPath(member).name.lower() == name.lower():
                    return opened.read(member)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise DataError(f"{address} is not a whole zip archive: {error}") from error
    raise DataError(f"{address} holds no {name}")
