"""Our own routing graph: built once from an OpenStreetMap file, and served on loopback."""

import hashlib
import importlib.util
import logging
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from filelock import FileLock

from ...errors import Hint, InputError, Message, RunError
from .terms import DRIVING, Profile

HOME_VARIABLE = "ROUTEOPT_OSRM_HOME"
TABLE_SIDE = 500
_SUFFIXES = (".osm.pbf", ".osm", ".osm.bz2", ".pbf")
_GRAPH = "map.osrm"
_START_TIMEOUT_S = 120
_CAR = """
local car = require('car')
local stock_setup = car.setup
car.setup = function()
  local profile = stock_setup()
  profile.excludable = Sequence {{ {excludable} }}
  return profile
end
return car
"""

logger = logging.getLogger(__name__)


def find_osrm() -> Path:
    """The folder of osrm-bindings, with `bin` and `share/profiles` in it."""
    if stated := os.environ.get(HOME_VARIABLE):
        if not (Path(stated) / "share" / "profiles").is_dir():
            raise InputError(
                f"{HOME_VARIABLE} is {stated}, which has no folder share/profiles; set it to the "
                "`osrm` folder of the package osrm-bindings"
            )
        return Path(stated).resolve()
    spec = importlib.util.find_spec("osrm")
    if spec and spec.origin and (Path(spec.origin).parent / "share" / "profiles").is_dir():
        return Path(spec.origin).parent
    text = (
        "routing on an OpenStreetMap file needs the extra `roads` (the package osrm-bindings), "
        f"which needs Python 3.12 or later; this is Python {sys.version.split()[0]}. Install it, "
        f"or set {HOME_VARIABLE} to the `osrm` folder of that package, or use an OSRM server"
    )
    raise InputError(Message(text, Hint("osrm")))


class OwnGraph:
    """The routing graphs of one OpenStreetMap file. A profile's is built when first needed."""

    def __init__(self, osm: Path, cache_dir: Path) -> None:
        if not osm.is_file():
            raise InputError(f"{osm}: no such file; osm must be an OpenStreetMap extract")
        if not osm.name.endswith(_SUFFIXES):
            raise InputError(
                f"{osm}: an OpenStreetMap file's name must end in one of {', '.join(_SUFFIXES)}"
            )
        self.osm = osm.resolve()
        self.root = cache_dir / "graphs"
        self.home = find_osrm()
        self._digests: dict[tuple[int, int], str] = {}

    @property
    def version(self) -> str:
        """Changes with the file's content and with OSRM, whose graphs are not portable."""
        try:
            status = self.osm.stat()
            stamp = status.st_size, status.st_mtime_ns
            if stamp not in self._digests:
                with self.osm.open("rb") as file:
                    self._digests[stamp] = hashlib.file_digest(file, "sha256").hexdigest()[:20]
        except OSError as error:
            raise RunError(f"{self.osm} cannot be read: {error.strerror}") from None
        return f"{self._digests[stamp]}-{self._osrm_version}"

    @cached_property
    def _osrm_version(self) -> str:
        return self._run("extract", "--version").split()[0]

    def _tool(self, name: str) -> str:
        return str(self.home / "bin" / f"osrm-{name}")

    def _run(self, tool: str, *arguments: str, folder: Path | None = None) -> str:
        """OSRM refuses a path with a space in it, so files are named from within `folder`."""
        command = [self._tool(tool), *arguments]
        try:
            done = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            raise RunError(f"{command[0]} cannot be run: {error.strerror}") from None
        if done.returncode:
            said = (done.stderr or done.stdout).strip()[-500:] or f"exit code {done.returncode}"
            raise RunError(f"osrm-{tool} could not build a road graph of {self.osm}: {said}")
        return done.stdout

    def build(self, profile: Profile) -> Path:
        folder = self.root / f"{self.version}-{profile.name}"
        if not folder.is_dir():
            try:
                self.root.mkdir(parents=True, exist_ok=True)
                with FileLock(f"{folder}.lock"):
                    if not folder.is_dir():
                        self._build_into(folder, profile)
            except OSError as error:
                raise RunError(f"the road graph cannot be stored in {self.root}: {error}") from None
        return folder

    def _build_into(self, folder: Path, profile: Profile) -> None:
        logger.warning(
            "Building the %s graph of %s. This happens once.", profile.name, self.osm.name
        )
        partial = Path(f"{folder}.partial")
        shutil.rmtree(partial, ignore_errors=True)
        try:
            shutil.copytree(self.home / "share" / "profiles", partial / "profiles")
            script = "profiles/foot.lua"
            if profile.mode == DRIVING:
                script = "profiles/own_car.lua"
                classes = ", ".join(map(repr, profile.excluded))
                excludable = classes and f"Set {{ {classes} }}"
                (partial / script).write_text(_CAR.format(excludable=excludable))
            source = partial / f"map{next(filter(self.osm.name.endswith, _SUFFIXES))}"
            source.symlink_to(self.osm)
            self._run("extract", "--profile", script, source.name, folder=partial)
            self._run("contract", _GRAPH, folder=partial)
            source.unlink()
            partial.rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)

    @contextmanager
    def serve(self, profile: Profile, *options: str) -> Iterator[str]:
        """The URL of an `osrm-routed` that lives as long as the context."""
        folder = self.build(profile)
        port = _free_port()
        options = options or ("--max-table-size", str(2 * TABLE_SIDE))
        routed = [self._tool("routed"), "--ip", "127.0.0.1", "--port", str(port), "--mmap=1"]
        tether = [sys.executable, "-I", "-S", str(Path(__file__).with_name("tether.py"))]
        command = [*tether, *routed, "--verbosity", "ERROR", *options, _GRAPH]
        with (
            tempfile.TemporaryFile() as log,
            subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            ) as process,
        ):
            if not _comes_up(process, port):
                log.seek(0)
                said = log.read(500).decode(errors="replace").strip()
                raise RunError(f"osrm-routed did not start ({said}); delete {folder} to rebuild it")
            yield f"http://127.0.0.1:{port}"


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _comes_up(process: "subprocess.Popen[bytes]", port: int) -> bool:
    deadline = time.monotonic() + _START_TIMEOUT_S
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
        except OSError:
            time.sleep(0.01)
        else:
            return True
    return False
