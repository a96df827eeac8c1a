"""The installed package, run from outside the checkout."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.install.environments import read_only, run

OLDEST, NEWEST = "3.11", "3.13"


@pytest.fixture
def sources(wheel, repository):
    return {"wheel": wheel, "git": f"git+{repository.as_uri()}"}


def demo(environment, folder, **variables):
    routeopt = (*read_only(environment.folder), environment.bin / "routeopt")
    done = run(*routeopt, "demo", cwd=folder, **variables)
    served = re.findall(r"^2027-03-1\d +(?:bern|zurich) +(\d+)", done.stdout, re.MULTILINE)
    assert len(served) == 6 and sum(map(int, served)) > 950, done.stdout
    assert len(list(folder.rglob("report.html"))) == 6
    assert not re.search(r"\wWarning:", done.stderr), "a library's warnings reach the user"
    return done


@pytest.mark.xdist_group(OLDEST)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_read_only_packages(
    source, sources, environment_of, repository, tmp_path
):
    (environment := environment_of(OLDEST)).install(sources[source])
    demo(environment, tmp_path)
    version = tomllib.loads((repository / "pyproject.toml").read_text())["project"]["version"]
    assert run(environment.bin / "routeopt", "--version").stdout.split()[-1] == version


@pytest.mark.xdist_group(NEWEST)
def test_the_demo_runs_on_the_newest_python_and_compiles_once_without_a_home(
    sources, environment_of, tmp_path
):
    environment, compiled = environment_of(NEWEST), []
    unset = dict.fromkeys(("XDG_CACHE_HOME", "ROUTEOPT_CACHE_DIR"))
    for source, home in (("git", environment.folder / "missing"), ("wheel", environment.folder)):
        environment.install(sources[source])
        (folder := tmp_path / source).mkdir()
        done = demo(environment, folder, HOME=home, TMPDIR=tmp_path, **unset)
        compiled.append("Compiling" in done.stderr)
    assert compiled == [True, False]


@pytest.mark.xdist_group(OLDEST)
def test_the_definitions_merge_into_a_project_that_uses_all_our_names(
    wheel, environment_of, tmp_path
):
    (environment := environment_of(OLDEST)).install(wheel)
    project = shutil.copytree(Path(__file__).with_name("their_project"), tmp_path / "project")
    sheets = Desk(project, str(project / "warehouse"))
    sheets.load_day()
    made = json.loads(run(environment.bin / "python", "materialise.py", cwd=project).stdout)
    assert {"routing/shipments", "routing/routes", "routing/report"} <= set(made["ours"])
    assert made["theirs"]["publish"] == "publish in their own"
    assert not [name for name in made["theirs"] if name.startswith("routing/")]
    assert sheets.column("SELECT count(*) FROM visits") == [3]
