"""Temperatures, from the model's own costs: users' units differ by many powers of ten."""

from typing import NamedTuple

import numpy as np

from ..kernels.data.problem import Problem
from ..params import TemperatureParams
from ..saved_solution import SavedSolution


class Annealing(NamedTuple):
    """The terms of one round, which cools from `first` to `last`.

    Each degree over `final` adds the share `penalty_scaling` to the penalties of shipments.
    """

    first: float
    last: float
    penalty_scaling: float = 0.0
    final: float = 0.0
    route_penalty: float = 0.0


class Temperatures:
    """The temperatures that suit one solution. Arguments are multiples of its mean leg's cost."""

    def __init__(
        self, problem: Problem, solution: SavedSolution, params: TemperatureParams
    ) -> None:
        self._problem = problem
        self._solution = solution
        self._params = params
        self.mean_leg, self._inner_leg = _leg_costs(problem, solution, params)

    @property
    def initial(self) -> float:
        """Higher where a vehicle's fixed cost is that of many legs, so the fleet can change."""
        params = self._params
        fixed = self._problem.vehicles["fixed_cost"][self._solution.has_visits]
        legs_per_vehicle = fixed.sum() / max(1, len(fixed)) / self.mean_leg
        return float(
            np.clip(params.fixed_cost_share * legs_per_vehicle, params.initial, params.highest)
        )

    @property
    def has_small_fixed_costs(self) -> bool:
        """Large ones keep the number of routes down, so they need no route penalty."""
        return self.initial == self._params.initial

    def for_fleet_minimisation(self) -> Annealing:
        temperature = self._params.fleet_minimisation * self.mean_leg
        return Annealing(temperature, temperature)

    def for_cooling(
        self, initial: float, step: int, steps: int, penalises_routes: bool
    ) -> Annealing:
        """One step of the way from `initial` to the final temperature."""
        params = self._params
        whole = self._down_from(initial)
        first, last = (
            whole.first * (whole.last / whole.first) ** (at / steps) for at in (step, step + 1)
        )
        route_penalty = 0.0
        if penalises_routes and step >= params.route_penalty_delay_share * steps:
            fills = params.route_penalty_from_fill, params.route_penalty_full_fill
            route_penalty = float(np.interp(self._fill(), fills, (0, params.route_penalty)))
        return whole._replace(first=first, last=last, route_penalty=route_penalty)

    def for_reannealing(self, random: np.random.Generator) -> tuple[Annealing, Annealing]:
        """The way down to warm, on which routes take their shapes, and the way on from there."""
        params = self._params
        cold = self._down_from(params.warm)
        initial = params.reannealing * params.reannealing_spread ** random.uniform(-1, 1)
        hot = cold._replace(first=cold.first * initial / params.warm, last=cold.first)
        if self.has_small_fixed_costs and random.random() < params.reannealing_route_penalty_chance:
            hot = hot._replace(route_penalty=params.reannealing_route_penalty)
        return hot, cold

    def _down_from(self, initial: float) -> Annealing:
        final = self._params.final * self._inner_leg
        scaling = self._params.penalty_scaling / self.mean_leg
        return Annealing(initial * self.mean_leg, final, scaling, final)

    def _fill(self) -> float:
        """The share of the used vehicles' capacity that the tightest load type takes."""
        used = self._solution.has_visits
        loads = np.abs(self._solution.arrays["cargo"]["net"][used]).sum(axis=0, dtype=float)
        capacities = self._problem.capacities[used].sum(axis=0, dtype=float)
        return float((loads / np.maximum(1, capacities)).max(initial=0))


def _leg_costs(
    p: Problem, solution: SavedSolution, params: TemperatureParams
) -> tuple[float, float]:
    """The mean cost of all legs, and of those between two visits. Neither is zero."""
    nodes = solution.arrays["nodes"]
    used = solution.has_visits
    is_driven = (nodes["route"] >= 0) & used[nodes["route"]]
    is_driven[p.vehicles["end"]] = False
    legs = nodes[is_driven]
    fallback = p.shipments["penalty"].mean() or 1.0
    whole_per_leg = solution.score.cost / max(1, len(legs))
    per_second = p.vehicles["per_second"] + p.features.global_duration_rate / max(1, used.sum())
    costs = legs["cost"] + legs["travel"] * per_second[legs["route"]]
    # Where driving is free or nearly so, the other costs set the scale.
    share = params.least_leg_share
    running = (
        solution.arrays["routes"]["cost"]
        - solution.arrays["routes"]["shortfall_cost"]
        - p.vehicles["fixed_cost"]
    )[used].sum()
    mean = (
        max(costs.sum(), share * running) / max(1, len(legs)) or share * whole_per_leg or fallback
    )
    visit_count = p.features.visit_count
    inner = costs[(np.flatnonzero(is_driven) < visit_count) & (legs["next"] < visit_count)]
    return mean, np.clip(inner.mean() if len(inner) else mean, share * mean, mean)
