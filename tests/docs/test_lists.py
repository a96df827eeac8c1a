"""What the manual lists agrees with the code."""

import re

import pytest

from routeopt_pipelines.cli import COMMANDS
from routeopt_tables.model.objectives import COSTS_OF_OBJECTIVE
from routeopt_tables.validation import Code
from routeopt_tables.warehouse.dictionary import data_dictionary
from tests.manual import page


def test_every_command_is_listed():
    listed = re.findall(r"^\| `([a-z][a-z-]*)[` ]", page("commands"), re.MULTILINE)
    assert set(listed) == set(COMMANDS)


def test_the_data_dictionary_is_current():
    assert page("tables") == data_dictionary(), "run `make docs`"


def test_our_own_codes_are_listed():
    own = [f"{code.value} `{code.name}`" for code in Code if code > 90_000]
    assert own and [code for code in own if code not in page("validation")] == []


@pytest.mark.parametrize("objective", COSTS_OF_OBJECTIVE)
def test_the_costs_of_an_objective_are_listed(objective):
    [row] = re.findall(rf"^\| `{objective}` (.*)", page("requests"), re.MULTILINE)
    listed = [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*(?:\.\d+)?", row)]
    assert listed == list(COSTS_OF_OBJECTIVE[objective].values())
