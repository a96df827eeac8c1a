"""The page that follows one rule through the code names files and functions that exist."""

import re

from tests.manual import ROOT, page


def test_each_file_exists_and_has_the_names_that_its_row_gives():
    text = page("adding-a-rule")
    paths = re.findall(r"`((?:routeopt_tables|tests)/[\w/.]+)`", text)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / path).exists()] == []
    for path, row in re.findall(r"^\| `(\S+\.py)` \|(.*)", text, re.MULTILINE):
        source = (ROOT / path).read_text("utf-8")
        assert [name for name in re.findall(r"`(\w+)`", row) if name not in source] == [], path
