"""The search's thorough look at each route's times, and CP-SAT for those that it cannot prove."""

from dataclasses import replace

from ..arrays.columns import Array
from ..kernels import tasks
from ..kernels.data.problem import Problem
from ..saved_solution import SavedSolution
from ..worker_pool import WorkerPool
from .schedules import Schedule, global_duration_cost, leave_late, read_schedules, timing_cost


def may_need_cp_sat(p: Problem) -> bool:
    is_coupled = p.features.has_precedences or (
        p.features.global_duration_rate > 0 and p.vehicles["needs_exact_evaluation"].any()
    )
    return bool((is_coupled and not p.features.is_tiny) or len(p.frequencies))


def final_timetable(pool: WorkerPool, solution: SavedSolution) -> tuple[list[Schedule], float]:
    """The solution's routes with their final times, and the plan's cost with those."""
    p = pool.problem
    lead = pool.lead
    lead.restore(solution.arrays)
    pool.time.allow_timetable()
    pool.run(lambda worker: worker.perform(tasks.FINISH), [lead])
    found = read_schedules(lead)
    improved = _improve_times(pool, found, lead.search.per_vehicle["is_proven"])
    cost = lead.search.current.routes["cost"].sum() + global_duration_cost(p, improved)
    cost += timing_cost(p, improved) - timing_cost(p, found)
    return improved, float(replace(lead.score, cost=cost).total)


def _improve_times(pool: WorkerPool, schedules: list[Schedule], is_proven: Array) -> list[Schedule]:
    """The same sequences with times that are no dearer. `is_proven` has a flag for each vehicle."""
    p = pool.problem
    params = pool.params.exact_timing
    settled = {schedule.vehicle: schedule for schedule in schedules}
    groups = [group for group in _tied_groups(p, schedules) if not _is_settled(p, group, is_proven)]
    stops = sum(len(schedule.nodes) for group in groups for schedule in group)
    for group in groups:
        if pool.time.left_in_all_s < params.least_seconds:
            break
        # Imported late: it takes most of a second, and most plans never need it.
        from .exact_times import cheapest_times

        share = sum(len(schedule.nodes) for schedule in group) / stops
        effort = share * (params.effort + params.effort_per_stop * stops)
        found = cheapest_times(
            p, group, effort, params.tie_break_share * effort, lambda: pool.time.left_in_all_s
        )
        if _cost(p, found) < _cost(p, group) * (1 - 1e-12):
            settled.update((schedule.vehicle, schedule) for schedule in found)
    return [leave_late(p, schedule) for schedule in settled.values()]


def _cost(p: Problem, group: list[Schedule]) -> float:
    return timing_cost(p, group) + global_duration_cost(p, group)


def _is_settled(p: Problem, group: list[Schedule], is_proven: Array) -> bool:
    vehicles = [schedule.vehicle for schedule in group]
    # Alone, a route cannot see that giving way on a soft window would shorten the whole plan.
    may_trade = (
        p.features.global_duration_rate > 0 and p.vehicles["needs_exact_evaluation"][vehicles].any()
    )
    if is_proven[vehicles].all() and (p.features.is_tiny or not may_trade):
        return True
    return _cost(p, group) == 0


def _tied_groups(p: Problem, schedules: list[Schedule]) -> list[list[Schedule]]:
    """The sets of routes whose times depend on each other."""
    if p.features.global_duration_rate > 0:
        return [schedules] if schedules else []
    unseen = {schedule.vehicle: schedule for schedule in schedules}
    carrier = {node: v for v, schedule in unseen.items() for node in schedule.nodes}
    groups = []
    while unseen:
        group = [unseen.popitem()[1]]
        for schedule in group:
            for first, end in p.visits[["first_precedence", "end_precedence"]][
                schedule.nodes
            ].tolist():
                partners = (
                    carrier.get(node) for node in p.precedences["partner"][first:end].tolist()
                )
                group.extend(unseen.pop(v) for v in partners if v in unseen)
        groups.append(group)
    return groups
