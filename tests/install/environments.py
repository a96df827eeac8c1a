"""New Python environments, apart from the checkout and from the one that runs the tests."""

import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from tests.manual import ROOT

# Root ignores mode bits, so only a mount makes a folder read-only for everyone.
_MOUNT = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && test ! -w "$0" && exec "$@"'
_OWN_MOUNTS = ("unshare", "--map-root-user", "--mount")
_INHERITED = ("PYTHONPATH", "DAGSTER_HOME", "ROUTEOPT_WAREHOUSE")


def run(*words, cwd=None, **variables):
    """A variable that is None is unset."""
    stated = os.environ | dict.fromkeys(_INHERITED) | variables
    environment = {name: str(value) for name, value in stated.items() if value is not None}
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done


def find_python(version):
    """On the path, or else among pyenv's, whose shims only start the selected version."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for python in (f"python{version}", *sorted(pyenv.glob(f"versions/{version}.*/bin/python"))):
        if _works(python, "-c", "import ensurepip"):
            return python
    pytest.fail(
        f"There is no Python {version} with venv on the path or under {pyenv}. "
        f"Install one, as with `pyenv install {version}`.",
        pytrace=False,
    )


def read_only(folder):
    """The words that run a command for which `folder` cannot be written."""
    words = (*_OWN_MOUNTS, "sh", "-c", _MOUNT, folder)
    if not _works(*words, "true"):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("a read-only mount needs Linux's `unshare`, and user namespaces")
    return words


def _works(*words):
    with suppress(OSError):
        return subprocess.run(words, capture_output=True).returncode == 0
    return False


def copy_of_the_checkout(folder):
    """A git repository of the files as they are now, with none of an earlier build's."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.stdout.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *words, cwd=folder)
    return folder


class Environment:
    def __init__(self, version, folder):
        self.folder, self.bin = folder, folder / "bin"
        run(find_python(version), "-m", "venv", folder)

    def install(self, *words):
        """Our package goes first, so that nothing of an earlier install of it is left."""
        run(self.bin / "pip", "uninstall", "--yes", "routeopt-tables")
        return run(self.bin / "pip", "install", "-q", "-c", ROOT / "constraints.txt", *words)
