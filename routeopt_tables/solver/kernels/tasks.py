"""What Python can ask of a worker. There is one entry, so the search is compiled only once."""

from math import inf

from .annealing import anneal
from .constraints.global_duration import measure_global_duration
from .construction import construct, empty_short_routes, load, reset
from .data.problem import NEVER
from .data.search import Search
from .repair import repair_pinned_routes
from .routes.edits import is_used
from .routes.undo_log import keep_move, recount, save_as_best
from .routes.update import adopt_times, is_timed_jointly, retime_all_routes
from .runtime.jit import entry, kernel
from .timing.groups import time_route

RESET, LOAD, REPAIR, CONSTRUCT, RECOUNT, ANNEAL, EMPTY_SHORT_ROUTES, FINISH = range(8)


@kernel
def _finish(s: Search) -> None:
    """Give every used route the best times that a thorough search finds."""
    p = s.problem
    group = s.scheduler.group
    group.is_final = True
    if p.features.global_duration_rate > 0:
        measure_global_duration(s)
        group.not_before = max(0, s.global_duration.earliest_end - s.global_duration.seconds)
        group.not_after = group.not_before + s.global_duration.seconds
    for v in range(len(p.vehicles)):
        if is_used(s, v):
            is_no_dearer = time_route(s, v, inf) <= s.current.routes[v].timing_cost * (1 + 1e-9)
            is_kept = is_no_dearer or not p.vehicles[v].needs_exact_evaluation
            if is_kept:
                adopt_times(s)
            s.per_vehicle[v].is_proven = is_kept and group.is_proven and not group.has_partners
    group.not_before, group.not_after = 0, NEVER
    if is_timed_jointly(s):
        measure_global_duration(s)
        is_proven = retime_all_routes(s) and group.is_proven
        for v in range(len(p.vehicles)):
            s.per_vehicle[v].is_proven = is_proven
    group.is_final = False
    keep_move(s, 0.0)


@entry
def perform(s: Search, task: int) -> None:
    """Do one task on the worker's current solution, whose score is up to date afterwards."""
    if task == RESET:
        reset(s)
    elif task == LOAD:
        load(s)
    elif task == REPAIR:
        repair_pinned_routes(s)
    elif task == CONSTRUCT:
        construct(s)
    elif task == EMPTY_SHORT_ROUTES:
        empty_short_routes(s)
    elif task == FINISH:
        _finish(s)
    features = s.problem.features
    if features.global_duration_rate > 0 and task != FINISH:
        measure_global_duration(s)
        if is_timed_jointly(s) and retime_all_routes(s):
            keep_move(s, 0.0)
    recount(s)
    if task == ANNEAL:
        save_as_best(s)
        anneal(s)
