"""Fixtures for the whole suite."""

import pytest

from tests import refereeing
from tests.desk import Desk
from tests.object_stores import gs_bucket, s3_bucket

__all__ = ["gs_bucket", "s3_bucket"]


class SharedFolder:
    """`shared / "a/b"` is that path, and skips the test if the folder does not hold it."""

    def __init__(self, path):
        self.path = path

    def __str__(self):
        return str(self.path)

    def __truediv__(self, name):
        if not (self.path / name).exists():
            pytest.skip(f"{self.path / name} is absent; docs/contributing.md tells what goes there")
        return self.path / name


@pytest.fixture(scope="session")
def shared():
    """The data that is kept outside the repository. A user may have only a part of it."""
    folder = refereeing.shared_folder()
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent; `python -m benchmarks.data` lays out the public data")
    return SharedFolder(folder)


@pytest.fixture(scope="session")
def solve():
    """`solve(request, **options)` gives a response as canonical JSON, once it has been judged."""
    return refereeing.solve


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with a warehouse of its own, apart from any Dagster instance of the user's."""
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    return Desk(tmp_path)
