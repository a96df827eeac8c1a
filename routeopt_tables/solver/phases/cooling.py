"""Anneal the whole plan once, from hot to cold."""

from collections.abc import Callable

from ..rounds import Rounds, cheapest
from ..temperatures import Heat, cooling_heat
from ..worker import Snapshot, Worker
from . import areas

# Workers that all search the whole plan go on from the best one's this many times.
_MEETINGS = 10


def cool(rounds: Rounds, hottest: float, work_of: Callable[[float, int], float]) -> None:
    """`work_of` gives the phase's work from all that is available and the number of areas."""
    p, workers, count = rounds.problem, rounds.workers, rounds.per_phase
    plan: Snapshot | None = rounds.lead.present()
    spent = 0.0
    for step in range(count):
        if plan is None:
            return
        heat = cooling_heat(p, plan, hottest, step, count)
        area_count = areas.area_count(p, plan.active, len(workers))
        work = max(0.0, work_of(spent + rounds.pace.left, area_count) - spent) / (count - step)
        work = max(work, min(rounds.pace.left / (count - step), spent / max(1, 4 * step)))
        spent += work
        if area_count > 1:
            plan = _cool_areas(rounds, plan, area_count, heat, work)
        else:
            plan = _cool_whole(rounds, heat, work, (step + 1) % (count // _MEETINGS) == 0)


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
