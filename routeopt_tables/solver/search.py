"""The solver's parts, wired together."""

from ..model import Guidance, Model
from ..travel.legs import Legs
from .arrays import adapted_params, build_problem
from .arrays.shipments import shipment_records
from .budget import TimeBudget, WorkBudget
from .compilation import warm_up
from .options import SearchOptions, SearchResult, usable_cores
from .params import SearchParams
from .phases import Rounds, build_first_plan, improve
from .scheduling import final_timetable, may_need_cp_sat
from .worker_pool import WorkerPool


def solve(
    model: Model, legs: Legs, options: SearchOptions, guidance: Guidance | None = None
) -> SearchResult:
    """Find cheap routes for a model that has passed validation."""
    guidance = guidance or Guidance()
    params = options.params or SearchParams()
    workers = options.workers or usable_cores()
    if model["vehicles"].is_empty():
        penalties = float(shipment_records(model, guidance.skipped)["penalty"].sum())
        return SearchResult((), penalties, workers, 0, 0.0, ())

    warm_up()
    time_budget = TimeBudget(options, params.time)
    problem = build_problem(model, legs, guidance, workers, params)
    params = adapted_params(problem, params)
    time_budget.reserve_for_timetable(problem, may_need_cp_sat(problem))
    with WorkerPool(problem, params, workers, options.seed, time_budget) as pool:
        first = build_first_plan(pool, guidance, model.start)
        work_budget = WorkBudget(problem, first.route_count, options, time_budget, params.work)
        rounds = Rounds(pool, work_budget, first.best, options.on_progress)
        improve(rounds)
        schedules, cost = final_timetable(pool, rounds.best)

    return SearchResult(
        routes=[schedule.to_route(model.start) for schedule in schedules],
        cost=cost,
        workers=workers,
        work=sum(step.work for step in rounds.progress),
        solve_s=time_budget.elapsed_s,
        progress=rounds.progress,
        was_cut_short=first.was_cut_short,
    )
