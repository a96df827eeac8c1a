import polars as pl
import pytest

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import Freedom, Guidance, PinnedRoute
from routeopt_tables.replanning import keep_driven_legs
from routeopt_tables.travel import cells_along
from tests.evaluation.street import ROUTE, street_tables, with_legs

# The van has left, picked up `a` and delivered `b`.
FROZEN = Guidance(
    pinned=[PinnedRoute(ROUTE, [Freedom.NONE] * 3 + [Freedom.ALL] * 2)], not_before=850
)


def slower_street(factor, **changes):
    tables = street_tables(**changes)
    slower = tables["matrices"].with_columns(pl.col("duration_s") * factor)
    return with_legs(tables | {"matrices": slower})


@pytest.mark.parametrize(
    ("factor", "van", "expected_s"),
    [(2, {}, [60, 60, 120, 360]), (1, {"travel_duration_multiple": 2.0}, [30, 30, 60, 180])],
)
def test_only_the_past_keeps_its_pace(factor, van, expected_s):
    model, legs = slower_street(factor, van=van)
    kept = keep_driven_legs(model, legs, FROZEN)
    assert kept.duration_s[cells_along(kept, ROUTE)].tolist() == expected_s
    late = [str(violation) for violation in evaluate(model, kept, [ROUTE]).violations]
    assert [words.partition(" needs")[0][-1] for words in late] == ["2", "3"]


def test_another_vehicle_takes_todays_time_over_the_same_leg():
    model, legs = slower_street(2, truck={})
    kept = keep_driven_legs(model, legs, FROZEN)
    assert kept.duration_s[0, kept.vehicle_origin, kept.visit_destination[0]].tolist() == [60, 120]
    assert not kept.duration_s[0, -1].any()


def test_a_constraint_that_is_no_past_gets_no_help():
    model, legs = slower_street(2)
    assert keep_driven_legs(model, legs, Guidance(pinned=FROZEN.pinned)) is legs
