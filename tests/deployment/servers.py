"""Processes of a test's own, among them Redis and PostgreSQL on loopback."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tests.object_stores import free_port

PATIENCE_S = 300


def wait_for(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {PATIENCE_S} s for {what}")
        time.sleep(0.3)
    return value


@contextmanager
def running(command, log, ending=signal.SIGKILL, **options):
    """A process that ends with the block, and with it all that it has started."""
    with Path(log).open("ab") as output:
        process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            **options,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, ending)
        process.wait()


def postgres_folder():
    """Debian keeps the server's programs off the PATH."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return found[0] and Path(found[0]).resolve().parent


def missing_servers():
    found = {"redis-server": shutil.which("redis-server"), "postgresql": postgres_folder()}
    return [package for package, path in found.items() if not path]


@contextmanager
def postgres(log):
    """A new database, and the environment that leads to it. PostgreSQL refuses to run as root."""
    programs, port = postgres_folder(), free_port()
    with tempfile.TemporaryDirectory() as data:
        as_user = {"cwd": data}
        if os.geteuid() == 0:
            shutil.chown(data, "postgres")
            as_user["user"] = "postgres"
        start = [programs / "initdb", data, "-U", "dagster", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run([*start, "--no-locale"], check=True, capture_output=True, **as_user)
        serve = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", ""]
        with running(serve, log, signal.SIGQUIT, **as_user):
            is_ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
            wait_for(lambda: subprocess.call(is_ready) == 0, "PostgreSQL")
            yield {
                "PGHOST": "127.0.0.1",
                "PGPORT": str(port),
                "PGDATABASE": "postgres",
                "PGUSER": "dagster",
                "PGPASSWORD": "unused",
            }


class Redis(ExitStack):
    """A server that stores nothing. `close` kills it, and `start` brings it back empty."""

    def __init__(self, log):
        super().__init__()
        self._log, self._port = log, free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        serve = ["redis-server", "--bind", "127.0.0.1", "--port", self._port, "--save", ""]
        self.enter_context(running(serve, self._log, cwd=self._log.parent))
        ping = ["redis-cli", "-h", "127.0.0.1", "-p", str(self._port), "ping"]
        wait_for(lambda: b"PONG" in subprocess.run(ping, capture_output=True).stdout, "Redis")
        return self
