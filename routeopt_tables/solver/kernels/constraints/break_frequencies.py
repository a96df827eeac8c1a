"""Frequency constraints: a break of some length at least every so often.

They tie a route's breaks to each other, which single breaks never are.
"""

from ..data.problem import NEVER
from ..data.scheduler import add_arc, is_within_route
from ..data.search import Search
from ..runtime.jit import inlined, kernel


@inlined
def _counts(s: Search, member_index: int, break_index: int, min_length: int) -> bool:
    """Whether a placed break counts for a constraint that asks for this length."""
    is_long_enough = s.scheduler.placements[break_index].length >= min_length
    return is_within_route(s.scheduler, member_index, break_index) and is_long_enough


@kernel
def break_deadline(s: Search, member_index: int, break_index: int, length: int) -> int:
    """The latest start that the constraints allow a break of this length, after the others."""
    p = s.problem
    member = s.scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    deadline = NEVER
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency = p.frequencies[rule]
        if length >= frequency.min_length:
            rested = s.scheduler.events[member.first].time
            for earlier in range(vehicle.first_break, break_index):
                if _counts(s, member_index, earlier, frequency.min_length):
                    rested = s.scheduler.placements[earlier].end
            deadline = min(deadline, rested + frequency.max_interval)
    return deadline


@inlined
def add_frequency_arcs(s: Search, member_index: int) -> None:
    """Tie together the breaks of a route, which must be events of the network."""
    p = s.problem
    scheduler = s.scheduler
    member = scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency = p.frequencies[rule]
        rested = member.first
        for index in range(vehicle.first_break, vehicle.end_break):
            if _counts(s, member_index, index, frequency.min_length):
                start = scheduler.placements[index].event
                add_arc(scheduler, start, rested, -frequency.max_interval)
                rested = start + 1
        add_arc(scheduler, member.last, rested, -frequency.max_interval)


@kernel
def frequency_misfit(
    s: Search, member_index: int, break_index: int, slot: int, length: int
) -> float:
    """How badly a break in this slot suits the constraints; negative if it cannot meet them.

    It is judged by the present times, and by those that the earlier breaks were last given.
    """
    p = s.problem
    events = s.scheduler.events
    member = s.scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    request = p.breaks[break_index]
    route_end = events[member.last].time
    breaks_left = vehicle.end_break - break_index - 1
    misfit = 0.0
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency = p.frequencies[rule]
        since = member.first
        rested = events[member.first].time
        for earlier in range(vehicle.first_break, break_index):
            if _counts(s, member_index, earlier, frequency.min_length):
                since = s.scheduler.placements[earlier].slot + 1
                rested = s.scheduler.placements[earlier].end
        counts = member.first <= slot < member.last and length >= frequency.min_length
        work_before = 0
        work_after = 0
        for position in range(since, member.last):
            if position < slot:
                work_before += events[position].lag
            if position > slot or not counts:
                work_after += events[position].lag
        if max(work_before, work_after / (breaks_left + 1)) > frequency.max_interval:
            return -1.0
        due = rested + frequency.max_interval
        if counts:
            soonest = max(events[slot].time + events[slot].service, request.earliest)
            misfit += 2 * max(0, soonest - due)
            latest = min(min(due, request.latest), events[slot + 1].time)
            due = latest + length + frequency.max_interval
        if route_end > due:
            # Later breaks must cover the rest of the route, and the next must come in time.
            misfit += 2 * max(0, route_end - due - breaks_left * frequency.max_interval)
            if breaks_left:
                following = p.breaks[break_index + 1]
                misfit += 2 * max(0, following.earliest - due)
                if not counts and following.length < frequency.min_length:
                    misfit += frequency.min_length
    return misfit
