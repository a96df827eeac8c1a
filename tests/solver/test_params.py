"""The tuning constants, as the benchmarks vary them."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from routeopt_tables import solver
from routeopt_tables.solver.params import SearchParams
from tests.solver.solving import solved, town


@pytest.mark.parametrize("assignment", ["ruin.mean_removed=4", "temperature.initial=0.5"])
def test_a_changed_parameter_changes_the_search(assignment):
    def routes(params):
        return solved(town(80), work=2_000_000, params=params)[0].routes

    assert routes(None) == routes(SearchParams()) != routes(SearchParams().changed([assignment]))


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("ruins.mean_removed=4", "'ruins' is unknown; choose from tiny, "),
        ("ruin.removed=4", "'removed' is unknown; choose from mean_removed, "),
        ("ruin.mean_removed=4.5", "must be of type int"),
    ],
)
def test_a_wrong_assignment_is_refused(assignment, message):
    with pytest.raises(ValueError, match=message):
        SearchParams().changed([assignment])


def test_the_solver_reads_every_parameter():
    sources = Path(solver.__file__).parent.rglob("*.py")
    read = {name for path in sources for name in re.findall(r"\.(\w+)", path.read_text("utf-8"))}
    declared = {field.name for group in fields(SearchParams) for field in fields(group.default)}
    assert declared - read == set()
