"""Squeeze the shipments that are left out into the plan, and vehicles out of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..arrays.columns import Array
from ..kernels.problem import Problem
from ..rounds import Rounds, cheapest
from ..temperatures import squeezing_heat
from ..worker import Snapshot, Worker

# Shares of the work that squeezing may take in all, and without a gain.
_MOST_SHARE, _PATIENCE = 0.6, 0.2
# A penalty this many times a visit's share of the cost makes a shipment as good as mandatory.
_WANTED_PENALTY = 20


def squeeze(rounds: Rounds) -> None:
    """Let the shipments that are left out push others aside, the longer left out the harder."""
    plan, workers, count = rounds.lead.present(), rounds.workers, rounds.per_phase
    heat, fewest = squeezing_heat(rounds.problem, plan), _fewest_vehicles(rounds.problem, plan)
    served = max(1, plan.arrays["routes"]["size"].sum())
    for worker in workers:
        worker.control.wanted_penalty = _WANTED_PENALTY * plan.score.cost / served
        worker.control.fewest_active = fewest
        worker.control.is_squeezing = worker.control.is_shrinking = True
    rounds.share(plan)
    waiting, active, last_gain = rounds.lead.control.waiting_count, plan.active, 0
    for step in range(int(_MOST_SHARE * count)):
        if not (waiting or active > fewest) or step - last_gain >= _PATIENCE * count:
            break
        if not rounds.play(heat, rounds.pace.left / (count - step), is_urgent=waiting > 0):
            break
        plan = cheapest([plan, *(worker.best() for worker in workers)])
        rounds.close([plan])
        left = min(waiting, *(worker.control.fewest_waiting for worker in workers))
        # With many left out, a trickle of gains does not promise that all will fit.
        if (left, plan.active) < (waiting, active) and left <= 0.9 * waiting:
            waiting, active, last_gain = left, plan.active, step + 1
            if len(workers) > 1:
                rounds.share(plan)
    for worker in workers:
        worker.control.is_squeezing = worker.control.is_shrinking = False
    rounds.share(plan)


@contextmanager
def one_vehicle_fewer(workers: Sequence[Worker], plan: Snapshot) -> Iterator[None]:
    """Meanwhile, each of these workers squeezes its shortest route into its others."""
    for worker in workers:
        worker.control.fewest_active = plan.active - 1
        worker.control.is_squeezing = worker.control.is_shrinking = True
    yield
    for worker in workers:
        worker.control.is_squeezing = worker.control.is_shrinking = False
        # Optional shipments of the emptied route need not be served from now on.
        worker.search.per_shipment["weight"] = 0


def has_room_to_shrink(p: Problem, plan: Snapshot, vehicles: Array) -> bool:
    """Whether the loads of these vehicles, a mask, would fit into one fewer of those in use."""
    used = vehicles & (plan.arrays["routes"]["size"] > 0)
    return _fewest_for_loads(plan.arrays["cargo"]["net"][used], p.capacities[used]) < used.sum()


def _fewest_vehicles(p: Problem, plan: Snapshot) -> int:
    """How far it is worth trying to shrink the fleet: not at all unless fixed costs weigh most."""
    routes = plan.arrays["routes"]
    used = routes["size"] > 0
    fixed = p.vehicles["fixed_cost"][used].sum()
    if p.features.is_tiny or fixed <= routes["cost"][used].sum() - fixed:
        return len(p.vehicles)
    return _fewest_for_loads(plan.arrays["cargo"]["net"], p.capacities)


def _fewest_for_loads(loads: Array, capacities: Array) -> int:
    room = np.cumsum(-np.sort(-capacities.astype(float), axis=0), axis=0)
    return 1 + int((room < np.abs(loads.sum(axis=0))).sum(axis=0).max(initial=0))
