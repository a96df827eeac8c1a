"""The contracts that `make lint` checks can fail, and the manual shows the same layers."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from tests.manual import ROOT, page

CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"][
    "contracts"
]
WRONG_IMPORTS = {
    "routeopt_tables/evaluation/loads.py": "routeopt_tables.solver.options",
    "routeopt_tables/model/model.py": "routeopt_tables.stages",
    "routeopt_tables/frames.py": "dagster",
    "routeopt_tables/plan.py": "routeopt_pipelines.cli",
    "routeopt_pipelines/definitions.py": "benchmarks",
}


def test_each_contract_finds_a_wrong_import(tmp_path):
    shutil.copytree(ROOT / "routeopt_tables", tmp_path / "routeopt_tables")
    shutil.copytree(ROOT / "pipelines", tmp_path / "routeopt_pipelines")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for file, module in WRONG_IMPORTS.items():
        with (tmp_path / file).open("a") as source:
            source.write(f"def hidden():\n    import {module}\n")
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports"), "--no-cache"],
        cwd=tmp_path,
        env=os.environ | {"COLUMNS": "200"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and f"0 kept, {len(CONTRACTS)} broken" in done.stdout
    for file, module in WRONG_IMPORTS.items():
        assert f"{file.removesuffix('.py').replace('/', '.')} -> {module}" in done.stdout


def test_the_manual_shows_the_layers():
    table = page("contributing").partition("| layer | job |")[2].partition("\n\n")[0]
    shown = [row.replace("`", "").split(", ") for row in re.findall(r"^\| (.*?) \|", table, re.M)]
    assert shown == [layer.split(" | ") for layer in CONTRACTS[0]["layers"]]
