"""The solver's stages, wired together."""

import time

import numpy as np

from ..model import Guidance, Model
from ..travel.legs import Legs
from .arrays import build_problem
from .arrays.shipments import shipment_records
from .compilation import warm_up
from .crew import Crew
from .first_plan import build_first_plan
from .kernels import tasks
from .kernels.problem import Problem
from .options import Progress, SearchOptions, SearchResult, usable_cores
from .pace import Pace
from .phases import improve
from .rounds import Rounds
from .schedules import global_duration_cost, read_schedules, timing_cost
from .timetable import may_need_exact_solver, settle_times
from .worker import Snapshot

# However short the timeout, the first plan and the final times may take this much longer.
_GRACE_S = 0.4
# Giving the reasons for a skipped shipment takes about this long after the search. A first plan
# that is late may as well spend that time on placing it.
_SECONDS_PER_SKIP = 0.0002


def solve(
    model: Model, legs: Legs, options: SearchOptions, guidance: Guidance | None = None
) -> SearchResult:
    """Find cheap routes for a model that has passed validation."""
    guidance, workers = guidance or Guidance(), options.workers or usable_cores()
    if model["vehicles"].is_empty():
        penalties = float(shipment_records(model, guidance.skipped)["penalty"].sum())
        return SearchResult((), penalties, workers, 0, 0.0, ())
    warm_up()
    started = time.monotonic()
    deadline = np.inf if options.timeout_s is None else started + options.timeout_s
    problem = build_problem(model, legs, guidance, workers)
    progress: list[Progress] = []
    timetable_s = _timetable_seconds(problem, options.timeout_s or 0.0)

    def report(best: Snapshot, work: int) -> None:
        skipped = problem.features.stop_count - best.arrays["routes"]["size"].sum()
        crew.deadline = deadline - timetable_s - _SECONDS_PER_SKIP * skipped
        progress.append(
            Progress(time.monotonic() - started, best.score.total, best.score.missing, work)
        )
        if options.on_progress and (work or len(progress) == 1):
            options.on_progress(progress[-1])

    with Crew(
        problem, 1 if problem.features.is_tiny else workers, options.seed, options.stop
    ) as crew:
        lead, plans = crew.workers[0], []
        lead.control.max_active = model.global_rules["max_active_vehicles"] or len(problem.vehicles)
        grace_s = _GRACE_S + _SECONDS_PER_SKIP * len(problem.shipments)
        crew.deadline = max(deadline, time.monotonic()) + grace_s
        crew.run(
            lambda worker: plans.extend(build_first_plan(worker, guidance, model.start)), [lead]
        )
        best = min(plans, key=lambda plan: plan.score)
        was_cut_short = crew.was_halted and (best.score.missing > 0 or best.score.penalty > 0)
        report(best, 0)

        pace = Pace(problem, plans[-1].active, options, lambda: crew.deadline - 0.01)
        rounds = Rounds(crew, pace, best, report)
        try:
            if lead.control.seed_count:
                improve(rounds)
        except KeyboardInterrupt:
            crew.interrupt()

        lead.restore(rounds.best.arrays)
        crew.deadline = max(deadline, time.monotonic() + _GRACE_S / 2)
        crew.run(lambda worker: worker.perform(tasks.FINISH), [lead])
        found = read_schedules(lead)
        settled = settle_times(
            problem,
            found,
            lead.search.per_vehicle["is_proven"],
            lambda: 0.0 if crew.is_interrupted else deadline - time.monotonic(),
        )

    cost = lead.search.now.routes["cost"].sum() + global_duration_cost(problem, settled)
    cost += timing_cost(problem, settled) - timing_cost(problem, found)
    return SearchResult(
        routes=[schedule.to_route(model.start) for schedule in settled],
        cost=float(lead.score.penalty + (lead.score.penalty_error + cost)),
        workers=workers,
        work=sum(step.work for step in progress),
        solve_s=time.monotonic() - started,
        progress=progress,
        was_cut_short=was_cut_short,
    )


def _timetable_seconds(problem: Problem, timeout_s: float) -> float:
    """The time to keep back for the timetable."""
    seconds = 0.02 + 1e-5 * len(problem.visits) * (1 + 4 * problem.vehicles["is_priced"].any())
    if may_need_exact_solver(problem):
        seconds += 1.5 + 0.002 * len(problem.visits)
    return min(seconds, timeout_s / 6)
