"""These tests take minutes, so `make test-install` runs them and `make test` does not."""

import sys
from functools import cache

import pytest

from tests.install.environments import Environment, copy_of_the_checkout, run

collect_ignore = ["their_project"]


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    return copy_of_the_checkout(tmp_path_factory.mktemp("repository"))


@pytest.fixture(scope="session")
def wheel(repository, tmp_path_factory):
    """`build` makes an sdist, and the wheel from that."""
    built = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", built, repository, cwd=built)
    [wheel] = built.glob("*-py3-none-any.whl")
    return wheel


@pytest.fixture(scope="session")
def environment_of(tmp_path_factory):
    """One for each version of Python, as the dependencies take a minute to install."""
    return cache(lambda version: Environment(version, tmp_path_factory.mktemp("environment")))
