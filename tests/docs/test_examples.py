"""The manual's examples run as they are written."""

import re

import pytest

from routeopt_tables.warehouse import Partition
from tests.desk import DAY, Desk
from tests.manual import blocks, follow
from tests.warehouse.paper_day import publish


def test_the_tutorial(desk):
    printed = follow("tutorial", desk)
    assert "served 3, skipped 1" in printed and "north   stale" in printed
    assert re.search(r"^skipped +1.0 +2.0", printed, re.MULTILINE)
    assert "0002         other time\n0003         removed\n" in printed


def test_the_readme_with_the_tutorials_sheets(desk):
    for block in blocks("tutorial"):
        if block.language == "csv":
            desk.write(block.saved_as, block.text)
    assert "served 3, skipped 1" in follow("README", desk)
    assert (desk.folder / "2027-03-15-north.html").exists()


def test_the_sql_page(desk):
    desk = Desk(desk.folder, str(desk.folder / "demo-warehouse"))
    publish(desk, partition=Partition(DAY, "bern"))
    assert "later" in follow("sql", desk)


@pytest.mark.parametrize("name", ["python", "requests", "validation", "warehouse"])
def test_a_page_that_needs_nothing_beforehand(name, desk):
    assert any(block.language == "python" for block in blocks(name))
    follow(name, desk)
