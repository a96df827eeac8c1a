"""Rounds: spells in which every worker anneals, and between which plans are compared."""

import math
import time
from collections.abc import Callable, Iterable

from .crew import Crew
from .kernels import tasks
from .pace import Pace
from .temperatures import Heat
from .worker import Snapshot, Worker

_FEWEST_ROUNDS, _MOST_ROUNDS, _VISITS_PER_ROUND = 20, 80, 4


class Rounds:
    """What the phases of a search share. `best` is always a whole, feasible plan.

    The clock may decide a round's work and nothing else, or a replay would take another path.
    """

    def __init__(
        self, crew: Crew, pace: Pace, best: Snapshot, report: Callable[[Snapshot, int], None]
    ) -> None:
        self.best, self.pace, self.random = best, pace, crew.random
        self.workers, self.lead = crew.workers, crew.workers[0]
        self.problem, self.max_active = self.lead.problem, int(self.lead.control.max_active)
        visits = int(self.problem.features.visit_count)
        self.per_phase = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, visits // _VISITS_PER_ROUND))
        self._crew, self._report, self._work = crew, report, 0

    def play(self, heat: Heat, wanted_work: float, is_urgent: bool = False) -> bool:
        """One round on every worker. False ends the phase: it got no work, or was cut short."""
        work, started = self.pace.grant(wanted_work, is_urgent), time.monotonic()

        def anneal(worker: Worker) -> None:
            control = worker.control
            control.work_limit = control.work + work
            control.temperature = heat.first
            control.cooling = math.log(heat.first / heat.last) / work
            control.greed, control.coldest = heat.greed, heat.coldest
            control.route_tax = heat.route_tax
            worker.perform(tasks.ANNEAL)

        if work and not self._crew.must_stop:
            self._crew.run(anneal, self.workers)
            if not self._crew.was_halted:
                self.pace.record(work, time.monotonic() - started)
                self._work = work
                return True
        self._report(self.best, 0)
        return False

    def close(self, found: Iterable[Snapshot] = ()) -> None:
        """End a round that was played, with the whole plans that it has found."""
        self.best = cheapest([self.best, *found])
        self._report(self.best, self._work)

    def share(self, plan: Snapshot) -> None:
        """Give every worker the whole of this plan."""
        for worker in self.workers:
            worker.own_all()
            worker.control.max_active = self.max_active
            worker.restore(plan.arrays)


def cheapest(plans: Iterable[Snapshot]) -> Snapshot:
    return min(plans, key=lambda plan: plan.score)
