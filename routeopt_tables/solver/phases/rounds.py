"""A round is a spell in which every worker anneals. Solutions are compared between rounds."""

import math
from collections.abc import Callable, Iterable

from ..budget import WorkBudget
from ..kernels import tasks
from ..options import Progress
from ..saved_solution import SavedSolution, best_of
from ..worker import Worker
from ..worker_pool import WorkerPool
from .temperatures import Annealing


class Rounds:
    """What the phases of a search share. `best` is always a whole, feasible solution.

    The clock may decide a round's work and nothing else, or a replay would take another path.
    """

    def __init__(
        self,
        pool: WorkerPool,
        work: WorkBudget,
        best: SavedSolution,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.best = best
        self.work = work
        self.time = pool.time
        self.problem = pool.problem
        self.params = pool.params
        self.random = pool.random
        self.workers = pool.workers
        self.lead = pool.lead
        self.progress: list[Progress] = []
        cooling = self.params.cooling
        by_size = int(self.problem.features.visit_count) // cooling.visits_per_round
        self.per_phase = min(cooling.most_rounds, max(cooling.fewest_rounds, by_size))
        self._pool = pool
        self._on_progress = on_progress
        self.last_work = 0
        self.finish()

    def run(self, annealing: Annealing, wanted_work: float, has_unassigned: bool = False) -> bool:
        """One round on every worker. False ends the phase: it got no work, or was cut short."""
        work = self.work.grant(wanted_work, has_unassigned)
        began_s = self.time.elapsed_s
        if work and not self.time.must_stop:
            self._pool.run(lambda worker: _anneal(worker, annealing, work), self.workers)
            if not self._pool.was_halted:
                self.work.record(work, self.time.elapsed_s - began_s)
                self.last_work = work
                return True
        self._record_progress(0)
        return False

    def perform_on_lead(self, task: int) -> None:
        self._pool.run(lambda worker: worker.perform(task), [self.lead])

    def offer(self, solution: SavedSolution) -> None:
        """Keep a solution that was found between rounds, if it is the best."""
        self.best = best_of([self.best, solution])

    def finish(self, found: Iterable[SavedSolution] = ()) -> None:
        """End a round that was run, with the whole solutions that it has found."""
        self.best = best_of([self.best, *found])
        self.time.allow_rounds(self.problem.features.stop_count - self.best.visit_count)
        self._record_progress(self.last_work)

    def share(self, solution: SavedSolution) -> None:
        """Give every worker the whole of this solution."""
        for worker in self.workers:
            worker.own_all()
            worker.search.fleet.max_routes = self.problem.features.max_routes
            worker.restore(solution.arrays)

    def _record_progress(self, work: int) -> None:
        score = self.best.score
        self.progress.append(
            Progress(self.time.elapsed_s, score.total, score.skipped_mandatory, work)
        )
        if self._on_progress and (work or len(self.progress) == 1):
            self._on_progress(self.progress[-1])


def _anneal(worker: Worker, annealing: Annealing, work: int) -> None:
    terms = worker.search.round
    terms.work_limit = worker.search.counters.work + work
    terms.temperature = annealing.first
    terms.cooling = math.log(annealing.first / annealing.last) / work
    terms.penalty_scaling = annealing.penalty_scaling
    terms.final_temperature = annealing.final
    terms.route_penalty = annealing.route_penalty
    worker.perform(tasks.ANNEAL)
