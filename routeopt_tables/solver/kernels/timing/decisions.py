"""Decisions about breaks and windows that are taken without branching."""

from ..constraints.time_windows import window_around
from ..data.scheduler import BREAK_SLOT, WINDOW_SIDE, Scheduler
from ..data.search import Search
from ..runtime.jit import inlined, kernel


@inlined
def decide(
    scheduler: Scheduler,
    depth: int,
    kind: int,
    member_index: int,
    subject: int,
    first: int,
    second: int,
) -> None:
    decision = scheduler.decisions[depth]
    decision.kind = kind
    decision.member = member_index
    decision.subject = subject
    decision.first_value, decision.second_value = first, second


@kernel
def decide_window(s: Search, member_index: int, event_index: int, time: int) -> None:
    """Keep an event in the window that holds this time, if it has several."""
    scheduler = s.scheduler
    node = scheduler.events[event_index].node
    if s.problem.visits[node].first_gap < s.problem.visits[node].end_gap:
        opens, closes = window_around(s.problem, node, time)
        decide(
            scheduler, scheduler.group.depth, WINDOW_SIDE, member_index, event_index, opens, closes
        )
        scheduler.group.depth += 1


@inlined
def load_present_times(s: Search, member_index: int) -> None:
    """Take the times that a laid-out route has in the solution as its best so far."""
    scheduler = s.scheduler
    member = scheduler.members[member_index]
    vehicle = s.problem.vehicles[member.vehicle]
    for index in range(member.first, member.last + 1):
        event = scheduler.events[index]
        event.best_time = s.current.segments[event.node].time
    for index in range(vehicle.first_break, vehicle.end_break):
        taken = s.current.breaks[index]
        scheduler.placements[index].best_start = taken.start
        scheduler.placements[index].best_end = taken.start + taken.length


@kernel
def decide_as_timed(s: Search, member_index: int) -> None:
    """Keep a route's breaks in the legs, and its visits in the windows, of its best times."""
    p = s.problem
    scheduler = s.scheduler
    events = scheduler.events
    member = scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    slot = member.first - 1
    taken = 0  # the lengths of the slot's earlier breaks
    for index in range(vehicle.first_break, vehicle.end_break):
        placement = scheduler.placements[index]
        while slot < member.last and events[slot + 1].best_time < placement.best_end:
            slot += 1
            taken = 0
        length = p.breaks[index].length
        if member.first <= slot < member.last:
            for rule in range(vehicle.first_frequency, vehicle.end_frequency):
                if p.frequencies[rule].min_length <= placement.best_end - placement.best_start:
                    length = max(length, p.frequencies[rule].min_length)
            before = events[slot]
            driven = placement.best_start - before.best_time - before.service - taken
            placement.decided_travel = max(
                0, min(driven, before.lag - before.service - before.delay)
            )
            taken += placement.best_end - placement.best_start
        decide(scheduler, scheduler.group.depth, BREAK_SLOT, member_index, index, slot, length)
        scheduler.group.depth += 1
    if p.features.has_gaps:
        for index in range(member.first, member.last + 1):
            decide_window(s, member_index, index, events[index].best_time)
