"""Fixtures for the whole suite."""

import pytest

from tests import refereeing
from tests.desk import Desk
from tests.object_stores import gs_bucket, s3_bucket

__all__ = ["gs_bucket", "s3_bucket"]


@pytest.fixture(scope="session")
def shared():
    """The folder of public data that is kept outside the repository."""
    folder = refereeing.shared_folder()
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent; set ROUTEOPT_SHARED to the public data")
    return folder


@pytest.fixture(scope="session")
def solve():
    """`solve(request, **options)` gives a response as canonical JSON, once it has been judged."""
    return refereeing.solve


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with a warehouse of its own, apart from any Dagster instance of the user's."""
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    return Desk(tmp_path)
