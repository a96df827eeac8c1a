"""Each recipe gives the result that the page prints, and loses it without its rule."""

import re

import pytest

from tests.desk import DAY, Desk
from tests.manual import follow, page

_QUERY_AND_RESULT = re.compile(r"```sql\n(.*?)```\n\n(?:\|[^\n]*\n){2}((?:\|[^\n]*\n)+)", re.DOTALL)
RECIPES = {
    re.search(r"region = '(\w+)'", query)[1]: (query, table)
    for query, table in _QUERY_AND_RESULT.findall(page("recipes"))
}
# The change that takes a recipe's rule away, and what that does to one figure of its plan.
WITHOUT_THE_RULE = {
    "reloads": ("shipments", "* EXCLUDE (pickup_place_id, pickup_tags)", "skipped", 2),
    "balance": ("vehicles", "* REPLACE (0 AS cost_per_square_route_hour_over)", "vehicles", -1),
    "skills": ("shipments", "* EXCLUDE (load_gas, load_power)", "vehicles", -2),
    "lunch": ("vehicles", "* NOT LIKE 'break%'", "hours", -0.75),
}


@pytest.fixture(scope="module")
def kitchen(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("recipes"))
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("DAGSTER_HOME", raising=False)
        follow("recipes", desk)
    return desk


def test_every_recipe_shows_a_result():
    assert len(RECIPES) == page("recipes").count("\n## ")


@pytest.mark.parametrize("region", RECIPES)
def test_a_recipe_gives_the_printed_result(kitchen, region):
    query, table = RECIPES[region]
    printed = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]
    found = [["" if cell is None else str(cell) for cell in row] for row in kitchen.sql(query)]
    assert found == printed


@pytest.mark.parametrize("region", WITHOUT_THE_RULE)
def test_the_rule_makes_the_difference(kitchen, region):
    table, columns, figure, change = WITHOUT_THE_RULE[region]
    plain = f"{table}=SELECT {columns} FROM {table}"
    kitchen.routeopt("scenario", "plain", "--date", DAY, "--region", region, "--set", plain)
    difference = f"scenario_{figure} - current_{figure}"
    found = kitchen.column(
        f"SELECT {difference} FROM scenario_comparison WHERE region = '{region}'"
    )
    assert found == [pytest.approx(change)]


def test_the_only_warning_is_for_the_order_that_priorities_leave_out(kitchen):
    assert kitchen.sql("SELECT region, code FROM validation_errors") == [("priorities", 91009)]
