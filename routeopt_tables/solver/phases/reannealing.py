"""Anneal a few neighbouring routes of the best plan again, and keep them if they are cheaper.

How routes share a district is settled at a high temperature, and mostly by chance. One cooling is
lucky in some districts and not in others; here each gets many tries of its own.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.columns import Array
from ..saved_solution import SavedSolution
from . import decomposition
from .fleet_minimisation import could_drop_route, counting_absences
from .rounds import Rounds
from .temperatures import Temperatures


class Subproblem(NamedTuple):
    """Masks of what one worker may change."""

    vehicles: Array
    shipments: Array


def reanneal_subproblems(rounds: Rounds) -> None:
    p = rounds.problem
    params = rounds.params.reannealing
    visits = p.features.visit_count
    work_to_keep = (1 - params.share) * rounds.work.left
    side_by_side = max(1, min(len(rounds.workers), visits / params.visits))
    if decomposition.are_routes_tied(p):
        side_by_side = 1
    work_per_visit = max(
        params.share * rounds.work.left * side_by_side / (params.repeats * visits),
        params.least_moves * rounds.lead.work_per_move,
    )
    while _reanneal_once(rounds, work_per_visit, work_to_keep):
        pass


def _reanneal_once(rounds: Rounds, work_per_visit: float, work_to_keep: float) -> bool:
    """One subproblem on each worker. False once the phase's work is spent."""
    p = rounds.problem
    params = rounds.params.reannealing
    rounds.share(rounds.best)
    solution = rounds.lead.current()
    subproblems = _choose_subproblems(rounds, solution)
    for worker, subproblem in zip(rounds.workers, subproblems, strict=True):
        worker.own(*subproblem)
    largest = max(worker.search.round.seed_count for worker in rounds.workers)
    work = max(params.least_work, work_per_visit * largest)
    hot, cold = Temperatures(p, solution, rounds.params.temperature).for_reannealing(rounds.random)
    # Even the end of the phase is a round, of no work, so that a replay finds it.
    hot_work = params.hot_share * work if rounds.work.left - work / 2 > work_to_keep else 0
    dropping = [
        worker
        for worker, subproblem in zip(rounds.workers, subproblems, strict=True)
        if rounds.random.random() < params.drop_route_chance
        and could_drop_route(p, solution, subproblem.vehicles)
    ]
    with counting_absences(dropping, solution.route_count - 1):
        has_run = rounds.run(hot, hot_work)
    for worker in dropping:
        # Optional shipments of the emptied route need not be served from now on.
        worker.search.per_shipment["absences"] = 0
    if not has_run:
        return False
    rounds.finish()
    if not rounds.run(cold, (1 - params.hot_share) * work):
        return False
    rounds.finish([join_gains(rounds, solution, subproblems)])
    return True


def _choose_subproblems(rounds: Rounds, solution: SavedSolution) -> list[Subproblem]:
    """One for each worker, with all empty vehicles. They overlap only if they must."""
    p = rounds.problem
    params = rounds.params.reannealing
    random = rounds.random
    size = params.visits * params.visits_spread ** random.uniform(-1, 1)
    units = decomposition.units_of(p, solution)
    is_route = np.arange(len(units.sizes)) < len(p.vehicles)
    is_free = units.sizes > 0
    subproblems = []
    for _ in rounds.workers:
        if units.sizes[is_free].sum() < size:
            is_free = units.sizes > 0
        seed = random.choice(np.flatnonzero(is_free[units.of_visits]))
        free = np.flatnonzero(is_free)
        distances = units.mean(decomposition.distances_from(p, seed), free)
        noise = random.uniform(1, 1 + params.distance_noise, len(free))
        nearest = free[np.argsort(distances * noise)]
        routes = min(params.least_routes, is_route[free].sum())
        last = max(
            np.searchsorted(np.cumsum(units.sizes[nearest]), size),
            np.searchsorted(np.cumsum(is_route[nearest]), routes),
        )
        is_taken = np.zeros(len(is_free), bool)
        is_taken[nearest[: last + 1]] = True
        is_free &= ~is_taken
        vehicles = is_taken[is_route] | ~solution.has_visits
        subproblems.append(Subproblem(vehicles, is_taken[units.of_shipments]))
    return subproblems


def join_gains(
    rounds: Rounds, solution: SavedSolution, subproblems: list[Subproblem]
) -> SavedSolution:
    """The best worker's solution, with the gains of others whose subproblems are clear of it."""
    p = rounds.problem
    found = zip([worker.best() for worker in rounds.workers], subproblems, strict=True)
    gains = [(better, subproblem) for better, subproblem in found if better.score < solution.score]
    gains.sort(key=lambda gain: gain[0].score)
    if decomposition.are_routes_tied(p):
        gains = gains[:1]
    changed = Subproblem(np.zeros(len(p.vehicles), bool), np.zeros(len(p.shipments), bool))
    joined = solution
    for better, subproblem in gains:
        is_used = solution.has_visits | better.has_visits
        own = Subproblem(subproblem.vehicles & is_used, subproblem.shipments)
        if any((one & other).any() for one, other in zip(own, changed, strict=True)):
            continue
        if joined is not solution:
            rounds.lead.restore(decomposition.join(p, decomposition.Areas(*own), [joined, better]))
            better = rounds.lead.current()
        if better.route_count <= p.features.max_routes:
            joined = better
            changed = Subproblem(*map(np.logical_or, own, changed))
    return joined
