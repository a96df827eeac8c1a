"""Our own solver, through the same stages as every other caller."""

import time
from typing import Any

from routeopt_tables import solver, stages
from routeopt_tables.model import TimedRoute, build_model
from routeopt_tables.settings import ALL_TIME, Settings
from routeopt_tables.solver.params import SearchParams

from .case import Budget, Case


def solve(
    case: Case, budget: Budget, use_all_time: bool
) -> tuple[list[TimedRoute], dict[str, Any]]:
    """The routes, and the times and work that they took."""
    solver.warm_up()
    began = time.monotonic()
    complete_at = []

    def on_progress(progress: solver.Progress) -> None:
        if not progress.skipped_mandatory:
            complete_at.append(time.monotonic() - began)

    settings = Settings(
        timeout_s=budget.seconds,
        search_mode=ALL_TIME if use_all_time else "RETURN_FAST",
        workers=budget.workers,
        seed=budget.seed,
    )
    params = SearchParams().changed(budget.params)
    controls = stages.RunControls(started_at=began, on_progress=on_progress, params=params)
    problem = stages.prepare(build_model(case.tables), case.travel)
    legs = stages.measure(problem)
    result = stages.search(problem, legs, settings, controls)
    stages.assemble(problem, legs, result, settings)
    return list(result.routes), {
        "wall_s": time.monotonic() - began,
        "first_plan_s": min(complete_at, default=None),
        "work": result.work,
    }
