"""Fit the unassigned shipments into the plan, and then take vehicles out of it.

This is the absence-based fleet minimisation of Christiaens and Vanden Berghe (2020): the longer a
shipment is left out, the more others it may push aside.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..arrays.columns import Array
from ..kernels.data.problem import Problem
from ..saved_solution import SavedSolution, best_of
from ..worker import Worker
from .prices import unassigned_count
from .rounds import Rounds
from .temperatures import Temperatures


def minimise_fleet(rounds: Rounds) -> None:
    params = rounds.params.fleet
    workers = rounds.workers
    steps = rounds.per_phase
    best = rounds.lead.current()
    temperatures = Temperatures(rounds.problem, best, rounds.params.temperature)
    annealing = temperatures.for_fleet_minimisation()
    target = _fewest_routes(rounds.problem, best)
    high_penalty = params.high_penalty * best.score.cost / max(1, best.visit_count)
    for worker in workers:
        worker.search.round.high_penalty = high_penalty
    with counting_absences(workers, target):
        rounds.share(best)
        unassigned = rounds.lead.search.totals.unassigned
        routes = best.route_count
        last_gain = 0
        for step in range(int(params.most_share * steps)):
            is_done = not unassigned and routes <= target
            if is_done or step - last_gain >= params.patience_share * steps:
                break
            if not rounds.run(annealing, rounds.work.left / (steps - step), unassigned > 0):
                break
            best = best_of([best, *(worker.best() for worker in workers)])
            rounds.finish([best])
            left = min(unassigned, *(worker.search.totals.fewest_unassigned for worker in workers))
            # With many left out, a trickle of gains does not promise that all will fit.
            is_gain = (left, best.route_count) < (unassigned, routes)
            if is_gain and left <= params.gain_share * unassigned:
                unassigned = left
                routes = best.route_count
                last_gain = step + 1
                if len(workers) > 1:
                    rounds.share(best)
    # Where shortfalls are priced, a solution that has some may be nearer to serving everything.
    if rounds.problem.features.has_shortfalls and unassigned_count(rounds, best):
        best = min(
            (worker.current() for worker in workers),
            key=lambda found: found.score.skipped_mandatory,
        )
    rounds.share(best)


@contextmanager
def counting_absences(workers: Sequence[Worker], target_routes: int) -> Iterator[None]:
    """Meanwhile, these workers assign what they can, and drop routes down to the target."""
    for worker in workers:
        worker.search.round.counts_absences = True
        worker.search.fleet.target_routes = target_routes
    yield
    for worker in workers:
        worker.search.round.counts_absences = False
        worker.search.fleet.target_routes = len(worker.problem.vehicles)


def could_drop_route(p: Problem, solution: SavedSolution, vehicles: Array) -> bool:
    """Whether the loads of these vehicles, a mask, would fit into one fewer of those in use."""
    used = vehicles & solution.has_visits
    return _fewest_for_loads(solution.arrays["cargo"]["net"][used], p.capacities[used]) < used.sum()


def _fewest_routes(p: Problem, solution: SavedSolution) -> int:
    """How far it is worth trying to shrink the fleet: not at all unless fixed costs weigh most."""
    used = solution.has_visits
    fixed = p.vehicles["fixed_cost"][used].sum()
    if fixed <= solution.arrays["routes"]["cost"][used].sum() - fixed:
        return len(p.vehicles)
    return _fewest_for_loads(solution.arrays["cargo"]["net"], p.capacities)


def _fewest_for_loads(loads: Array, capacities: Array) -> int:
    largest_first = -np.sort(-capacities.astype(float), axis=0)
    is_too_few = np.cumsum(largest_first, axis=0) < np.abs(loads.sum(axis=0))
    return 1 + int(is_too_few.sum(axis=0).max(initial=0))
