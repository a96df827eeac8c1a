"""Anneal the whole plan once, from hot to cold."""

from collections.abc import Callable

from ..rounds import Rounds, cheapest
from ..temperatures import Heat, cooling_heat
from ..worker import Snapshot, Worker
from . import areas

# Workers that all search the whole plan go on from the best one's this many times. With work to
# spare they keep apart, as a lead is then mostly noise, and the better of their ends gains more.
_MEETINGS = 10
_GAUGING_ROUNDS = 2  # by then the speed of the search is known


def cool(rounds: Rounds, hottest: float, share_of: Callable[[float], float]) -> None:
    """`share_of` says what share to spend of all that is left, given that work for each visit."""
    p, workers, count = rounds.problem, rounds.workers, rounds.per_phase
    plan, share = rounds.lead.present(), 1.0
    for step in range(count):
        heat = cooling_heat(p, plan, hottest, step, count)
        area_count, left = areas.area_count(p, plan.active, len(workers)), rounds.pace.left
        if step <= _GAUGING_ROUNDS:
            share = share_of(left * area_count / p.features.visit_count)
        work = share * left / (count - share * step)
        if area_count > 1:
            cooler = _cool_areas(rounds, plan, area_count, heat, work)
        else:
            is_meeting = share == 1 and (step + 1) % (count // _MEETINGS) == 0
            cooler = _cool_whole(rounds, heat, work, is_meeting)
        if cooler is None:
            return
        plan = cooler


def _cool_whole(rounds: Rounds, heat: Heat, work: float, is_meeting: bool) -> Snapshot | None:
    if not rounds.play(heat, work):
        return None
    rounds.close(worker.best() for worker in rounds.workers)
    plan = min(rounds.workers, key=lambda worker: worker.score).present()
    if is_meeting and len(rounds.workers) > 1:
        rounds.share(plan)
    return plan


def _cool_areas(
    rounds: Rounds, plan: Snapshot, count: int, heat: Heat, work: float
) -> Snapshot | None:
    p, workers = rounds.problem, rounds.workers
    split, turn = areas.split(p, plan, count, rounds.random), rounds.random.integers(count)
    for number, worker in enumerate(workers):
        area = number % count
        worker.own(split.of_vehicles == area, split.of_shipments == area)
        worker.restore(plan.arrays)
        if rounds.max_active < len(p.vehicles):
            unused = rounds.max_active - plan.active
            worker.control.max_active = plan.active + (unused + (area + turn) % count) // count
    if not rounds.play(heat, work):
        return None
    # The areas' best plans may join into a new best; the search goes on from their last ones.
    joined = []
    for found in [list(map(take, workers)) for take in (Worker.best, Worker.present)]:
        winners = [cheapest(found[area::count]) for area in range(count)]
        rounds.lead.restore(areas.join(p, split, winners))
        joined.append(rounds.lead.present())
    rounds.close(joined)
    rounds.share(joined[-1])
    return joined[-1]
