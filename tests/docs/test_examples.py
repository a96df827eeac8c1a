"""The manual's examples run as they are written."""

import re

import pytest

from routeopt_tables.warehouse import Partition
from tests.desk import DAY, Desk
from tests.manual import PAGES, blocks, follow, page, refresh
from tests.warehouse.paper_day import publish


def test_the_tutorial(desk):
    assert all(block.output for block in blocks("tutorial") if block.language == "sh")
    printed = follow("tutorial", desk)
    # The prose says these things too, so a refresh of the outputs must not change them unnoticed.
    assert "served 3, skipped 1" in printed and "north   stale" in printed
    assert re.search(r"^skipped +1(\.0)? +2", printed, re.MULTILINE)
    assert "0002         other time\n0003         removed\n" in printed


def test_a_stale_output_fails_and_is_refreshed(desk, monkeypatch):
    def example(query, shown):
        return f'```sh\nrouteopt sql "{query}" --format csv\n```\n\n```text\n{shown}```\n\n'

    varying = example("SELECT uuid() AS id, 1 AS n", "id,n\n...,1\n")
    stale = example("SELECT 2 AS n", "n\n3\n4\n") + varying + example("SELECT 5 AS n", "")
    monkeypatch.setitem(PAGES, "draft", desk.write("draft.md", "# Draft\n\n" + stale))
    desk.load_day()
    with pytest.raises(AssertionError, match=r"line 8, shows\s+n\s+3\s+4\s+but this is printed"):
        follow("draft", desk)
    refresh("draft", desk)
    fresh = example("SELECT 2 AS n", "n\n2\n") + varying + example("SELECT 5 AS n", "n\n5\n")
    assert page("draft") == "# Draft\n\n" + fresh
    follow("draft", desk)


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
