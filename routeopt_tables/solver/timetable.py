"""The cheapest times for the routes whose times the search could not prove cheapest."""

import time
from collections.abc import Callable

from .arrays.columns import Array
from .kernels.problem import Problem
from .schedules import Schedule, global_duration_cost, leave_late, timing_cost

# CP-SAT's own measure of effort, about a second each, for all groups of a plan together.
_EFFORT, _EFFORT_PER_STOP = 1.0, 0.002
_LEAST_SECONDS = 0.05


def may_need_exact_solver(p: Problem) -> bool:
    is_coupled = p.features.has_links or (
        p.features.span_rate > 0 and p.vehicles["is_priced"].any()
    )
    return bool((is_coupled and not p.features.is_tiny) or len(p.frequencies))


def settle_times(
    p: Problem, schedules: list[Schedule], is_proven: Array, seconds_left: Callable[[], float]
) -> list[Schedule]:
    """The same sequences with times that are no dearer. `is_proven` has a flag for each vehicle."""
    settled = {schedule.vehicle: schedule for schedule in schedules}
    groups = [group for group in _tied_groups(p, schedules) if not _is_settled(p, group, is_proven)]
    stops = sum(len(schedule.nodes) for group in groups for schedule in group)
    for group in groups:
        if seconds_left() < _LEAST_SECONDS:
            break
        # Imported late: it takes most of a second, and most plans never need it.
        from .exact_times import cheapest_times

        share = sum(len(schedule.nodes) for schedule in group) / stops
        effort = share * (_EFFORT + _EFFORT_PER_STOP * stops)
        found = cheapest_times(p, group, effort, time.monotonic() + seconds_left())
        if _cost(p, found) < _cost(p, group) * (1 - 1e-12):
            settled.update((schedule.vehicle, schedule) for schedule in found)
    return [leave_late(p, schedule) for schedule in settled.values()]


def _cost(p: Problem, group: list[Schedule]) -> float:
    return timing_cost(p, group) + global_duration_cost(p, group)


def _is_settled(p: Problem, group: list[Schedule], is_proven: Array) -> bool:
    vehicles = [schedule.vehicle for schedule in group]
    # Alone, a route cannot see that giving way on a soft window would shorten the whole plan.
    may_trade = p.features.span_rate > 0 and p.vehicles["is_priced"][vehicles].any()
    if is_proven[vehicles].all() and (p.features.is_tiny or not may_trade):
        return True
    return _cost(p, group) == 0


def _tied_groups(p: Problem, schedules: list[Schedule]) -> list[list[Schedule]]:
    """The sets of routes whose times depend on each other."""
    if p.features.span_rate > 0:
        return [schedules] if schedules else []
    unseen = {schedule.vehicle: schedule for schedule in schedules}
    carrier = {node: v for v, schedule in unseen.items() for node in schedule.nodes}
    groups = []
    while unseen:
        group = [unseen.popitem()[1]]
        for schedule in group if p.features.has_links else ():
            for first, end in p.visits[["first_link", "end_link"]][schedule.nodes].tolist():
                partners = (carrier.get(node) for node in p.links["partner"][first:end].tolist())
                group.extend(unseen.pop(v) for v in partners if v in unseen)
        groups.append(group)
    return groups
