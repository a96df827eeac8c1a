"""The examples of the pages on requests run as they are written."""

import re
from pathlib import Path

import pytest

from routeopt_tables.objectives import COSTS_OF_OBJECTIVE
from routeopt_tables.validation import Code

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def example_in(name):
    [example] = re.findall(r"```python\n(.*?)```", page(name), re.DOTALL)
    return example


@pytest.mark.parametrize("name", ["requests", "validation"])
def test_the_example_holds(name):
    assert "assert " in example_in(name)
    exec(example_in(name), {})


def test_our_own_codes_are_listed():
    assert [
        c for c in Code if c > 90_000 and f"{c.value} `{c.name}`" not in page("validation")
    ] == []


@pytest.mark.parametrize("objective", COSTS_OF_OBJECTIVE)
def test_the_costs_of_an_objective_are_listed(objective):
    [row] = re.findall(rf"^\| `{objective}` (.*)", page("requests"), re.MULTILINE)
    listed = [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*(?:\.\d+)?", row)]
    assert listed == list(COSTS_OF_OBJECTIVE[objective].values())
