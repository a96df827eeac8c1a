"""Temperatures, from the model's own costs: users' units differ by many powers of ten."""

from typing import NamedTuple

import numpy as np

from .kernels.problem import Problem
from .worker import Snapshot

# As shares of the cost of a mean leg. The end is judged by the legs between two visits, as long
# legs from a depot would keep it too hot to order a route's stops.
_FIRST, _LAST, _SQUEEZING, _POLISH = 2.5, 0.02, 0.3, 0.4
# Hot routes are poor, and would be given up for their penalties before they had improved. It is
# far easier to drop a route than to start one, so penalties count for more while it is hot.
_GREED = 0.3
# One cooling gains little from more work than this times the square of the visits.
_SETTLING_WORK = 20_000
_LEAST_ROUNDS = 12


class Heat(NamedTuple):
    """The terms of one round."""

    first: float
    last: float
    penalty_scale: float = 1.0


def squeezing_heat(p: Problem, plan: Snapshot) -> Heat:
    temperature = _SQUEEZING * _leg_costs(p, plan)[0]
    return Heat(temperature, temperature)


def cooling_count(p: Problem, rounds: int, round_work: int) -> int:
    """How often to cool. Of several coolings, the last starts warm from the best plan."""
    dearness = 4 if p.vehicles["is_priced"].any() else 1
    enough = _SETTLING_WORK * dearness * int(p.features.visit_count) ** 2
    return max(1, min(rounds * round_work // enough, rounds // _LEAST_ROUNDS))


def annealing_heat(p: Problem, plan: Snapshot, step: int, steps: int, is_polish: bool) -> Heat:
    leg, inner = _leg_costs(p, plan)
    hottest, coldest = (_POLISH if is_polish else _FIRST) * leg, _LAST * inner
    first, last = (hottest * (coldest / hottest) ** (at / steps) for at in (step, step + 1))
    return Heat(first, last, 1 if p.features.is_tiny else 1 + _GREED * (last - coldest) / leg)


def _leg_costs(p: Problem, plan: Snapshot) -> tuple[float, float]:
    """The mean cost of all legs, and of those between two visits. Neither is zero."""
    routes, nodes, count = plan.arrays["routes"], plan.arrays["nodes"], p.features.visit_count
    used = routes["size"] > 0
    is_driven = (nodes["route"] >= 0) & used[nodes["route"]]
    is_driven[p.vehicles["end"]] = False
    legs, fallback = nodes[is_driven], p.shipments["penalty"].mean() or 1.0
    whole = plan.score.cost / max(1, len(legs))
    if p.features.is_tiny:
        return (3 * whole or fallback,) * 2
    per_second = p.vehicles["per_second"] + p.features.span_rate / max(1, used.sum())
    costs = legs["cost"] + legs["travel"] * per_second[legs["route"]]
    # Where driving is free or nearly so, the other costs set the scale.
    running = (routes["cost"] - p.vehicles["fixed_cost"])[used].sum()
    mean = max(costs.sum(), running / 20) / max(1, len(legs)) or whole / 20 or fallback
    inner = costs[(np.flatnonzero(is_driven) < count) & (legs["next"] < count)]
    return mean, np.clip(inner.mean() if len(inner) else mean, mean / 20, mean)
