"""Turn a model's objectives into costs on its vehicles."""

from collections import defaultdict
from dataclasses import replace

import polars as pl

from .model import Model

# The costs at weight 1. DEFAULT is always added. The others are about ten times as large, so that
# it only breaks near ties.
COSTS_OF_OBJECTIVE: dict[str, dict[str, float]] = {
    "DEFAULT": {"fixed_cost": 30, "cost_per_hour": 30, "cost_per_kilometer": 0.2},
    "MIN_DISTANCE": {"cost_per_kilometer": 10},
    "MIN_WORKING_TIME": {"cost_per_hour": 300},
    "MIN_TRAVEL_TIME": {"cost_per_traveled_hour": 300},
    "MIN_NUM_VEHICLES": {"fixed_cost": 10_000},
}


def objective_costs(model: Model) -> dict[str, float]:
    """The cost columns that every vehicle gets. Empty if the model has no objectives."""
    stated = {
        objective or "DEFAULT": 1 if weight is None else weight
        for objective, weight in model["objectives"].select("objective", "weight").iter_rows()
    }
    if not stated:
        return {}
    costs: dict[str, float] = defaultdict(float)
    for objective, weight in ({"DEFAULT": 1} | stated).items():
        for column, cost in COSTS_OF_OBJECTIVE[objective].items():
            costs[column] += weight * cost
    if model["matrices"]["distance_m"].has_nulls() and "MIN_DISTANCE" not in stated:
        costs.pop("cost_per_kilometer", None)
    return dict(costs)


def apply_objectives(model: Model) -> Model:
    """The same model with costs in place of its objectives."""
    if model["objectives"].is_empty():
        return model
    costs = [pl.lit(cost).alias(column) for column, cost in objective_costs(model).items()]
    priced = {
        "vehicles": model["vehicles"].with_columns(costs),
        "objectives": model["objectives"].clear(),
    }
    return replace(model, tables={**model.tables, **priced})
