"""Temperatures, from the model's own costs: users' units differ by many powers of ten."""

from typing import NamedTuple

import numpy as np

from .kernels.problem import Problem
from .worker import Snapshot

# As shares of the cost of a mean leg. The end is judged by the legs between two visits, as long
# legs from a depot would keep it too hot to order a route's stops.
_HOT, WARM, _COLD, _SQUEEZING = 2.5, 0.25, 0.025, 0.3
_MELTING, _MELTING_SPREAD = 1.5, 2.2
# A fleet settles at the heat of a share of a vehicle's fixed cost, which may be many legs.
_FLEET_SHARE, _HOTTEST = 0.4, 8.0
# A hot plan spreads over more routes than a cold one needs, and where they are nearly full the
# extra ones cannot be emptied later. Such routes are taxed, in temperatures, once the plan has
# had this share of the cooling to take the routes that its time windows need.
_ROUTE_TAX, _TAXED_FILLS, _UNTAXED_SHARE = 5.0, (0.75, 0.85), 0.1
# Hot routes are poor, and would be given up for their penalties before they had improved. It is
# far easier to drop a route than to start one, so penalties count for more while it is hot.
_GREED = 0.3


class Heat(NamedTuple):
    """The terms of one round. Each degree over `coldest` adds the share `greed` to penalties."""

    first: float
    last: float
    greed: float = 0.0
    coldest: float = 0.0
    route_tax: float = 0.0


class _LegCosts(NamedTuple):
    """The mean cost of all legs, and of those between two visits. Neither is zero."""

    mean: float
    inner: float


def squeezing_heat(p: Problem, plan: Snapshot) -> Heat:
    temperature = _SQUEEZING * _leg_costs(p, plan).mean
    return Heat(temperature, temperature)


def starting_heat(p: Problem, plan: Snapshot) -> float:
    """As a share of the mean leg."""
    return _starting_heat(p, plan, _leg_costs(p, plan))


def cooling_heat(p: Problem, plan: Snapshot, hottest: float, step: int, steps: int) -> Heat:
    """One step of the way from `hottest`, a share of the mean leg, to cold."""
    whole = _way_down(p, _leg_costs(p, plan), hottest)
    first, last = (
        whole.first * (whole.last / whole.first) ** (at / steps) for at in (step, step + 1)
    )
    is_taxed = _is_taxed(hottest) and step >= _UNTAXED_SHARE * steps
    tax = float(np.interp(_fill(p, plan), _TAXED_FILLS, (0, _ROUTE_TAX))) if is_taxed else 0.0
    return whole._replace(first=first, last=last, route_tax=tax)


def melting_heats(p: Problem, plan: Snapshot, random: np.random.Generator) -> tuple[Heat, Heat]:
    """The way down to warm, on which routes take their shapes, and the way from there to cold."""
    legs = _leg_costs(p, plan)
    setting = _way_down(p, legs, WARM)
    hottest = _MELTING * _MELTING_SPREAD ** random.uniform(-1, 1)
    melting = setting._replace(first=setting.first * hottest / WARM, last=setting.first)
    if _is_taxed(_starting_heat(p, plan, legs)) and random.random() < 0.5:
        melting = melting._replace(route_tax=2 * _ROUTE_TAX)
    return melting, setting


def _starting_heat(p: Problem, plan: Snapshot, legs: _LegCosts) -> float:
    fixed = p.vehicles["fixed_cost"][plan.arrays["routes"]["size"] > 0]
    legs_a_vehicle = fixed.sum() / max(1, len(fixed)) / legs.mean
    return float(np.clip(_FLEET_SHARE * legs_a_vehicle, _HOT, _HOTTEST))


def _is_taxed(hottest: float) -> bool:
    """Not in a polish, which starts cooler, nor where fixed costs are a tax and start it hotter."""
    return hottest == _HOT


def _fill(p: Problem, plan: Snapshot) -> float:
    """The share of the used vehicles' room that the tightest load type takes."""
    used = plan.arrays["routes"]["size"] > 0
    loads = np.abs(plan.arrays["cargo"]["net"][used]).sum(axis=0, dtype=float)
    return float(
        (loads / np.maximum(1, p.capacities[used].sum(axis=0, dtype=float))).max(initial=0)
    )


def _way_down(p: Problem, legs: _LegCosts, hottest: float) -> Heat:
    greed = 0 if p.features.is_tiny else _GREED / legs.mean
    return Heat(hottest * legs.mean, _COLD * legs.inner, greed, _COLD * legs.inner)


def _leg_costs(p: Problem, plan: Snapshot) -> _LegCosts:
    routes, nodes, count = plan.arrays["routes"], plan.arrays["nodes"], p.features.visit_count
    used = routes["size"] > 0
    is_driven = (nodes["route"] >= 0) & used[nodes["route"]]
    is_driven[p.vehicles["end"]] = False
    legs, fallback = nodes[is_driven], p.shipments["penalty"].mean() or 1.0
    whole = plan.score.cost / max(1, len(legs))
    if p.features.is_tiny:
        return _LegCosts(3 * whole or fallback, 3 * whole or fallback)
    per_second = p.vehicles["per_second"] + p.features.span_rate / max(1, used.sum())
    costs = legs["cost"] + legs["travel"] * per_second[legs["route"]]
    # Where driving is free or nearly so, the other costs set the scale.
    running = (routes["cost"] - p.vehicles["fixed_cost"])[used].sum()
    mean = max(costs.sum(), running / 20) / max(1, len(legs)) or whole / 20 or fallback
    inner = costs[(np.flatnonzero(is_driven) < count) & (legs["next"] < count)]
    return _LegCosts(mean, np.clip(inner.mean() if len(inner) else mean, mean / 20, mean))
