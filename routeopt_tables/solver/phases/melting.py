"""Melt a few neighbouring routes of the best plan, cool them again, and keep them if cheaper.

How routes share a district is settled while the plan is hot, and mostly by chance. One cooling is
lucky in some districts and not in others; here each gets many tries of its own.
"""

from typing import NamedTuple

import numpy as np

from ..arrays.columns import Array
from ..kernels.problem import Problem
from ..rounds import Rounds
from ..temperatures import melting_heats
from ..worker import Snapshot
from . import areas
from .squeezing import has_room_to_shrink, one_vehicle_fewer

_PART_VISITS, _PART_SPREAD, _PART_ROUTES = 200, 1.8, 3
_TRIES = 18  # how often a visit is melted
_LEAST_MOVES = 40  # for each of a part's visits
_HOT_SHARE = 0.6
_SHRINK_CHANCE = 0.2  # heat alone seldom empties a route whose visits fit nowhere else as it is
_LEAST_WORK = 2_000_000  # shorter rounds would spend their time in Python
_BLUR = 0.3  # of distances, so that the same seed gives other parts


class _Part(NamedTuple):
    """Masks of what one worker may change."""

    vehicles: Array
    shipments: Array


def melt_parts(rounds: Rounds, share: float) -> None:
    """Spend this share of the work that is left."""
    p, random, workers = rounds.problem, rounds.random, rounds.workers
    visits, kept = p.features.visit_count, (1 - share) * rounds.pace.left
    side_by_side = 1 if areas.are_routes_tied(p) else min(len(workers), visits / _PART_VISITS)
    work_per_visit = max(
        share * rounds.pace.left * max(1, side_by_side) / (_TRIES * visits),
        _LEAST_MOVES * rounds.lead.work_per_move,
    )
    while True:
        rounds.share(rounds.best)
        plan = rounds.lead.present()
        size = _PART_VISITS * _PART_SPREAD ** random.uniform(-1, 1)
        parts = _choose_parts(p, plan, size, len(workers), random)
        for worker, part in zip(workers, parts, strict=True):
            worker.own(*part)
        work = max(_LEAST_WORK, work_per_visit * max(w.control.seed_count for w in workers))
        melting, setting = melting_heats(p, plan, random)
        hot_work = _HOT_SHARE * work * (rounds.pace.left - work / 2 > kept)
        shrinking = [
            worker
            for worker, part in zip(workers, parts, strict=True)
            if random.random() < _SHRINK_CHANCE and has_room_to_shrink(p, plan, part.vehicles)
        ]
        with one_vehicle_fewer(shrinking, plan):
            if not rounds.play(melting, hot_work):
                return
        rounds.close()
        if not rounds.play(setting, (1 - _HOT_SHARE) * work):
            return
        rounds.close([_gather_gains(rounds, plan, parts)])


def _choose_parts(
    p: Problem, plan: Snapshot, size: float, count: int, random: np.random.Generator
) -> list[_Part]:
    """Parts of about `size` visits with all spare vehicles. They overlap only if they must."""
    units = areas.units_of(p, plan)
    is_spare = plan.arrays["routes"]["size"] == 0
    is_route = np.arange(len(units.sizes)) < len(p.vehicles)
    parts, is_free = [], units.sizes > 0
    for _ in range(count):
        if units.sizes[is_free].sum() < size:
            is_free = units.sizes > 0
        seed = random.choice(np.flatnonzero(is_free[units.of_visits]))
        free = np.flatnonzero(is_free)
        distances = units.mean(areas.distances_from(p, seed), free)
        nearest = free[np.argsort(distances * random.uniform(1, 1 + _BLUR, len(free)))]
        routes = min(_PART_ROUTES, is_route[free].sum())
        last = max(
            np.searchsorted(np.cumsum(units.sizes[nearest]), size),
            np.searchsorted(np.cumsum(is_route[nearest]), routes),
        )
        is_taken = np.zeros(len(is_free), bool)
        is_taken[nearest[: last + 1]] = True
        is_free &= ~is_taken
        parts.append(_Part(is_taken[is_route] | is_spare, is_taken[units.of_shipments]))
    return parts


def _gather_gains(rounds: Rounds, plan: Snapshot, parts: list[_Part]) -> Snapshot:
    """The best worker's plan, with the gains of those others whose parts are clear of it."""
    p, lead = rounds.problem, rounds.lead
    found = [(worker.best(), part) for worker, part in zip(rounds.workers, parts, strict=True)]
    gains = sorted((pair for pair in found if pair[0].score < plan.score), key=lambda x: x[0].score)
    changed = _Part(np.zeros(len(p.vehicles), bool), np.zeros(len(p.shipments), bool))
    joined = plan
    for better, part in gains[:1] if areas.are_routes_tied(p) else gains:
        is_used = plan.arrays["routes"]["size"] + better.arrays["routes"]["size"] > 0
        part = _Part(part.vehicles & is_used, part.shipments)
        if any((one & other).any() for one, other in zip(part, changed, strict=True)):
            continue
        if joined is not plan:
            lead.restore(areas.join(p, areas.Areas(*part), [joined, better]))
            better = lead.present()
        if better.active <= rounds.max_active:
            joined, changed = better, _Part(*map(np.logical_or, part, changed))
    return joined
