"""What the wheel holds, and what it says of itself."""

import json
import re
import zipfile
from importlib.metadata import PathDistribution

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.install.environments import run

FOLDERS = {
    "routeopt_tables": "routeopt_tables",
    "pipelines": "routeopt_pipelines",
    "sql": "routeopt_sql",
}


@pytest.fixture
def distribution(wheel):
    [info] = [path for path in zipfile.Path(wheel).iterdir() if path.name.endswith(".dist-info")]
    return PathDistribution(info)


def test_it_holds_every_file_of_the_product_under_our_own_names_and_nothing_else(wheel, repository):
    tracked = run("git", "ls-files", *FOLDERS, cwd=repository).stdout.splitlines()
    expected = {re.sub(r"^\w+", lambda top: FOLDERS[top[0]], name) for name in tracked}
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == expected
    assert held >= {"routeopt_tables/py.typed", "routeopt_pipelines/py.typed"}


def test_its_metadata(distribution):
    metadata = distribution.metadata
    assert (metadata["License-Expression"], metadata["Requires-Python"]) == ("MIT", ">=3.11")
    assert "Permission is hereby granted" in distribution.read_text("licenses/LICENSE")
    assert "not affiliated" in metadata["Description"]
    assert [point.name for point in distribution.entry_points] == ["routeopt"]


def test_whatever_users_install_has_a_lower_bound(distribution):
    for_users = [r for r in distribution.requires if not re.search('"(test|benchmarks)"', r)]
    assert len(for_users) > 20
    assert [line for line in for_users if ">=" not in str(Requirement(line).specifier)] == []


@pytest.mark.xdist_group("3.13")
def test_the_constraints_pin_every_extra_on_the_newest_python(
    wheel, distribution, repository, environment_of
):
    extras = ",".join(distribution.metadata.get_all("Provides-Extra"))
    flags = ("--dry-run", "--ignore-installed", "--report", "-")
    report = json.loads(environment_of("3.13").install(*flags, f"{wheel}[{extras}]").stdout)
    needed = {canonicalize_name(package["metadata"]["name"]) for package in report["install"]}
    pinned = re.findall(r"^(\S+)==", (repository / "constraints.txt").read_text(), re.MULTILINE)
    assert needed - set(map(canonicalize_name, pinned)) == {"routeopt-tables"}
