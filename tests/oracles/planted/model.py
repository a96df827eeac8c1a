"""A planted model, and the steps that make one."""

import math
import random
from dataclasses import dataclass
from functools import cached_property

from routeopt_tables import stages
from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import build_model

from .draft import Draft
from .recipes import KINDS
from .replans import choose_present, inject_earlier_plan
from .rules import add_rules
from .tables import routes_of, tables_of
from .timing import time_tours
from .tours import draw_tours
from .travel import settle_travel

SMALLEST = 20
LARGEST = 300
# Six seeds in sixteen are mixed, and each other kind has one.
_ROTATION = (*KINDS, *["mixed"] * 5)


@dataclass(frozen=True)
class Planted:
    """Model tables, and the routes of a legal plan that serves all `size` shipments."""

    kind: str
    size: int
    rules: tuple[str, ...]
    tables: dict
    routes: list

    @cached_property
    def prepared(self):
        """The validated model, its legs and its guidance, as the stages hand them to the search."""
        problem = stages.prepare(build_model(self.tables))
        return problem.model, problem.planned_legs(stages.measure(problem)), problem.guidance

    def evaluate(self, routes):
        model, legs, guidance = self.prepared
        return evaluate(model, legs, routes, guidance)

    @cached_property
    def cost(self):
        """The cost of the planted plan, which the best plan does not exceed."""
        return self.evaluate(self.routes).total_cost


def kind_of(seed):
    return _ROTATION[seed % len(_ROTATION)]


def size_of(seed):
    """Log-uniform."""
    exponent = random.Random(f"size {seed}").uniform(math.log(SMALLEST), math.log(LARGEST))
    return round(math.exp(exponent))


def planted(seed, kind=None, size=None):
    """A model of one of `KINDS` with `size` shipments. By default the seed chooses both."""
    kind = kind_of(seed) if kind is None else kind
    size = size_of(seed) if size is None else size
    rng = random.Random(f"{kind} {seed}")
    draft = Draft(rng, KINDS[kind](rng))
    draw_tours(draft, size)
    settle_travel(draft)
    time_tours(draft)
    if draft.recipe.replan:
        choose_present(draft)
    add_rules(draft)
    if draft.recipe.replan:
        inject_earlier_plan(draft)
    rules = tuple(sorted(draft.recipe.rules))
    return Planted(kind, size, rules, tables_of(draft), routes_of(draft))
