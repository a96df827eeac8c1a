"""The course of a search: squeeze shipments in and vehicles out, then anneal."""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from . import areas
from .crew import Crew
from .kernels import tasks
from .kernels.problem import Problem
from .pace import Pace
from .temperatures import Heat, annealing_heat, cooling_count, squeezing_heat
from .worker import Snapshot, Worker

# Shares of the rounds that squeezing may take in all, and without a gain.
_SQUEEZE_SHARE, _SQUEEZE_PATIENCE = 0.6, 0.2
# A penalty this many times a visit's share of the cost makes a shipment as good as mandatory.
_WANTED_PENALTY = 20
# Workers that all search the whole plan go on from the best one's after this many rounds.
_ROUNDS_APART = 10


class Rounds:
    """Improves the plan that the first worker holds. `best` is always a whole, feasible plan."""

    def __init__(
        self, crew: Crew, pace: Pace, best: Snapshot, report: Callable[[Snapshot, int], None]
    ) -> None:
        self.best = best
        self._crew, self._pace, self._report = crew, pace, report
        self._lead = crew.workers[0]
        self._problem, self._max_active = self._lead.problem, int(self._lead.control.max_active)
        self._round = 0

    def run(self) -> None:
        try:
            self._squeeze()
            self._anneal()
        except KeyboardInterrupt:
            self._crew.interrupt()
        # A replay must know how many rounds there were to be.
        for _ in range(self._round, self._pace.rounds):
            self._report(self.best, 0)

    def _has_rounds(self, share: float = 1.0) -> bool:
        return self._round < share * self._pace.rounds and not self._crew.must_stop

    def _play(self, heat: Heat, is_urgent: bool = False) -> int:
        """One round on every worker. Returns its work."""
        work, started = self._pace.work_of(self._round, is_urgent), time.monotonic()

        def anneal(worker: Worker) -> None:
            control = worker.control
            control.work_limit = control.work + work
            control.temperature, control.penalty_scale = heat.first, heat.penalty_scale
            control.cooling = math.log(heat.first / heat.last) / max(1, work)
            worker.perform(tasks.ANNEAL)

        self._crew.run(anneal, self._crew.workers)
        self._pace.record(work, time.monotonic() - started)
        self._round += 1
        return work

    def _share(self, plan: Snapshot) -> None:
        for worker in self._crew.workers:
            worker.own_all()
            worker.control.max_active = self._max_active
            worker.restore(plan.arrays)

    def _squeeze(self) -> None:
        """Let the shipments that are left out push others aside, the longer left out the harder."""
        plan, workers = self._lead.present(), self._crew.workers
        heat, fewest = squeezing_heat(self._problem, plan), _fewest_vehicles(self._problem, plan)
        served = max(1, plan.arrays["routes"]["size"].sum())
        for worker in workers:
            worker.control.wanted_penalty = _WANTED_PENALTY * plan.score.cost / served
            worker.control.fewest_active = fewest
            worker.control.is_squeezing = worker.control.is_shrinking = True
        self._share(plan)
        waiting, active, last_gain = self._lead.control.waiting_count, plan.active, 0
        while (waiting or active > fewest) and self._has_rounds(_SQUEEZE_SHARE):
            if self._round - last_gain >= _SQUEEZE_PATIENCE * self._pace.rounds:
                break
            work = self._play(heat, is_urgent=waiting > 0)
            plan = _cheapest([plan, *(worker.best() for worker in workers)])
            self.best = _cheapest([self.best, plan])
            self._report(self.best, work)
            left = min(waiting, *(worker.control.fewest_waiting for worker in workers))
            # With many left out, a trickle of gains does not promise that all will fit.
            if (left, plan.active) < (waiting, active) and left <= 0.9 * waiting:
                waiting, active, last_gain = left, plan.active, self._round
                if len(workers) > 1:
                    self._share(plan)
        for worker in workers:
            worker.control.is_squeezing = worker.control.is_shrinking = False
        self._share(plan)

    def _anneal(self) -> None:
        """A small model settles long before its time is up, so it is melted and cooled again."""
        first, rounds = self._round, self._pace.rounds - self._round
        if not self._has_rounds():
            return
        count = cooling_count(self._problem, rounds, self._pace.work_of(first, False))
        for number in range(1, count + 1):
            is_polish = 1 < number == count
            if is_polish:
                self._share(self.best)
            self._cool(first + rounds * number // count, is_polish)

    def _cool(self, end: int, is_polish: bool) -> None:
        first, p, workers = self._round, self._problem, self._crew.workers
        plan = self._lead.present()
        while self._round < end and self._has_rounds():
            step = self._round - first
            heat = annealing_heat(p, plan, step, end - first, is_polish)
            if (count := areas.area_count(p, plan.active, len(workers))) > 1:
                plan, work = self._anneal_areas(plan, count, heat)
            else:
                work = self._play(heat)
                self.best = _cheapest([self.best, *(worker.best() for worker in workers)])
                plan = min(workers, key=lambda worker: worker.score).present()
                if len(workers) > 1 and (step + 1) % _ROUNDS_APART == 0:
                    self._share(plan)
            self._report(self.best, work)

    def _anneal_areas(self, plan: Snapshot, count: int, heat: Heat) -> tuple[Snapshot, int]:
        p, workers = self._problem, self._crew.workers
        split = areas.split(p, plan, count, self._crew.random)
        for number, worker in enumerate(workers):
            area = number % count
            worker.own(split.of_vehicles == area, split.of_shipments == area)
            worker.restore(plan.arrays)
            if self._max_active < len(p.vehicles):
                unused = self._max_active - plan.active
                worker.control.max_active = (
                    plan.active + (unused + (area + self._round) % count) // count
                )
        work = self._play(heat)
        # The areas' best plans may join into a new best; the search goes on from their last ones.
        for found in [list(map(take, workers)) for take in (Worker.best, Worker.present)]:
            winners = [_cheapest(found[area::count]) for area in range(count)]
            self._lead.restore(areas.join(p, split, winners))
            plan = self._lead.present()
            self.best = _cheapest([self.best, plan])
        self._share(plan)
        return plan, work


def _cheapest(plans: Iterable[Snapshot]) -> Snapshot:
    return min(plans, key=lambda plan: plan.score)


def _fewest_vehicles(p: Problem, plan: Snapshot) -> int:
    """How far it is worth trying to shrink the fleet: not at all unless fixed costs weigh most."""
    routes = plan.arrays["routes"]
    used = routes["size"] > 0
    fixed = p.vehicles["fixed_cost"][used].sum()
    if p.features.is_tiny or fixed <= routes["cost"][used].sum() - fixed:
        return len(p.vehicles)
    loads = np.abs(plan.arrays["cargo"]["net"].sum(axis=0))
    room = np.cumsum(-np.sort(-p.capacities.astype(float), axis=0), axis=0)
    return 1 + int((room < loads).sum(axis=0).max(initial=0))
