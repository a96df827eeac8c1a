"""The course of a search: squeeze shipments in and vehicles out, then anneal."""

import math
import time
from collections.abc import Callable

import numpy as np

from . import areas
from .crew import Crew
from .kernels import tasks
from .kernels.problem import Problem
from .pace import Pace
from .worker import Snapshot, Worker

# Temperatures, as shares of the cost of a mean leg.
_HOT, _COLD, _SQUEEZING = 2.5, 0.015, 0.3
# Hot routes are poor, and would be given up for their penalties before they had improved. It is
# far easier to drop a route than to start one, so penalties count for more while it is hot.
_GREED = 0.3
# Shares of the rounds that squeezing may take in all, and without a gain.
_SQUEEZE_SHARE, _SQUEEZE_PATIENCE = 0.6, 0.2
# A penalty this many times a shipment's share of the cost makes it as good as mandatory.
_WANTED_PENALTY = 20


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

    def _play(self, hot: float, cold: float, is_urgent: bool = False) -> int:
        """One round on every worker. Returns its work."""
        work, started = self._pace.work_of(self._round, is_urgent), time.monotonic()

        def anneal(worker: Worker) -> None:
            control = worker.control
            control.work_limit = control.work + work
            control.temperature, control.cooling = hot, math.log(hot / cold) / max(1, work)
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

    def _keep(self, plan: Snapshot) -> None:
        if plan.score < self.best.score:
            self.best = plan

    def _squeeze(self) -> None:
        """Let the shipments that are left out push others aside, the longer left out the harder."""
        plan, workers = self._lead.present(), self._crew.workers
        fewest = _fewest_vehicles(self._problem, plan)
        for worker in workers:
            served = max(1, plan.arrays["routes"]["size"].sum())
            worker.control.wanted_penalty = _WANTED_PENALTY * plan.score.cost / served
            worker.control.fewest_active = fewest
        self._share(plan)
        temperature, last_gain = _SQUEEZING * _leg_cost(self._problem, plan), 0
        standing = self._lead.control.waiting_count, self._lead.control.active
        while (standing[0] or standing[1] > fewest) and self._has_rounds(_SQUEEZE_SHARE):
            if self._round - last_gain >= _SQUEEZE_PATIENCE * self._pace.rounds:
                break
            for worker in workers:
                worker.control.is_squeezing = worker.control.is_shrinking = True
            work = self._play(temperature, temperature, is_urgent=standing[0] > 0)
            found = min((worker.best() for worker in workers), key=lambda found: found.score)
            self._keep(found)
            self._report(self.best, work)
            plan = min(plan, found, key=lambda found: found.score)
            waiting = min(min(worker.control.fewest_waiting for worker in workers), standing[0])
            reached = waiting, np.count_nonzero(plan.arrays["routes"]["size"])
            # With many left out, a trickle of gains does not promise that all will fit.
            if reached < standing and reached[0] <= 0.9 * standing[0]:
                standing, last_gain = reached, self._round
                if len(workers) > 1:
                    self._share(plan)
        for worker in workers:
            worker.control.is_squeezing = worker.control.is_shrinking = False
        self._share(plan)

    def _anneal(self) -> None:
        first, p, workers = self._round, self._problem, self._crew.workers
        ratio = (_COLD / _HOT) ** (1 / max(1, self._pace.rounds - first))
        plan = self._lead.present()
        while self._has_rounds():
            step = self._round - first
            heat = _HOT * ratio**step
            hot = heat * _leg_cost(p, plan)
            for worker in workers:
                worker.control.penalty_scale = 1 + _GREED * (heat - _COLD) * (
                    not p.features.is_tiny
                )
            count = areas.area_count(p, self._lead.control.active, len(workers))
            if count > 1:
                plan, work = self._anneal_areas(plan, count, hot, hot * ratio)
            else:
                work = self._play(hot, hot * ratio)
                for worker in workers:
                    self._keep(worker.best())
                plan = min(workers, key=lambda worker: worker.score).present()
                if len(workers) > 1 and step % 10 == 9:
                    self._share(plan)
            self._report(self.best, work)

    def _anneal_areas(
        self, plan: Snapshot, count: int, hot: float, cold: float
    ) -> tuple[Snapshot, int]:
        p, workers = self._problem, self._crew.workers
        split = areas.split(p, plan, count, self._crew.random)
        active = np.count_nonzero(plan.arrays["routes"]["size"])
        for number, worker in enumerate(workers):
            area = number % count
            worker.own(split.of_vehicles == area, split.of_shipments == area)
            worker.restore(plan.arrays)
            unused = self._max_active - active
            allowance = (unused + (area + self._round) % count) // count
            worker.control.max_active = active + (
                unused if self._max_active >= len(p.vehicles) else allowance
            )
        work = self._play(hot, cold)
        joined = []
        for take in (Worker.best, Worker.present):
            found = [take(worker) for worker in workers]
            winners = [
                min(found[area::count], key=lambda found: found.score) for area in range(count)
            ]
            joined.append(areas.join(p, split, winners))
        for arrays in joined:
            self._lead.restore(arrays)
            plan = self._lead.present()
            self._keep(plan)
        self._share(plan)
        return plan, work


def _leg_cost(p: Problem, plan: Snapshot) -> float:
    """What a mean leg costs, by which temperatures follow the users' units."""
    routes, nodes = plan.arrays["routes"], plan.arrays["nodes"]
    used = routes["size"] > 0
    legs = max(1, (routes["size"][used] + 1).sum())
    running = (routes["cost"] - p.vehicles["fixed_cost"])[used].sum()
    if p.features.is_tiny:
        return 3 * plan.score.cost / legs or p.shipments["penalty"].mean() or 1.0
    driving = nodes["cost"][(nodes["route"] >= 0) & used[nodes["route"]]].sum()
    driving += (
        routes["travel"] * (p.vehicles["per_second"] + p.features.span_rate / max(1, used.sum()))
    )[used].sum()
    return (
        max(driving, 0.05 * running) / legs
        or plan.score.cost / legs / 20
        or p.shipments["penalty"].mean()
        or 1.0
    )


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
