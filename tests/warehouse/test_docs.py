"""The manual's examples run as they are written."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from routeopt_pipelines.cli import COMMANDS, main
from routeopt_tables.warehouse import Partition
from routeopt_tables.warehouse.config import parse_config
from routeopt_tables.warehouse.dictionary import data_dictionary
from tests.desk import DAY, Desk
from tests.warehouse.paper_day import publish

DOCS = Path(__file__).parents[2] / "docs"
_BLOCK = re.compile(r"(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(page, desk):
    """Do what a page says, in order, and return what its commands print."""
    printed = []
    for name, language, text in _BLOCK.findall((DOCS / page).read_text("utf-8")):
        if name:
            desk.write(name, text)
        elif language == "python":
            exec(text, {})
        elif language == "toml":
            parse_config(text.encode(), page)
        elif language == "sql":
            assert desk.sql(text)
        elif language == "sh":
            for command in re.split(r"^routeopt ", text, flags=re.MULTILINE)[1:]:
                result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
                assert result.exit_code == 0, result.output
                printed.append(result.stdout)
    return "".join(printed)


@pytest.fixture(autouse=True)
def in_own_folder(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    monkeypatch.delenv("ROUTEOPT_WAREHOUSE", raising=False)


def test_the_tutorial(desk):
    printed = follow("tutorial.md", desk)
    assert "served 3, skipped 1" in printed and "north   stale" in printed


def test_the_sql_page(tmp_path, monkeypatch):
    desk = Desk(tmp_path, "demo-warehouse")
    monkeypatch.setenv("ROUTEOPT_WAREHOUSE", desk.location)
    publish(desk, partition=Partition(DAY, "bern"))
    assert "later" in follow("sql.md", desk)


def test_the_warehouse_page(desk):
    assert follow("warehouse.md", desk) == ""


def test_every_command_is_listed():
    assert set(re.findall(r"^\| `(\w+)", (DOCS / "commands.md").read_text(), re.M)) == set(COMMANDS)


def test_the_data_dictionary_is_current():
    assert (DOCS / "tables.md").read_text("utf-8") == data_dictionary(), "run `make docs`"
