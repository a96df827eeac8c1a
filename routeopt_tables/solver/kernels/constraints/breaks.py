"""Breaks: where they can go, what that asks of the visits' times, and when they then are.

A break in a leg needs no event of its own: it bounds the events on either side and widens the gap
between them. It becomes an event only where frequency constraints need that.
"""

from ..data.problem import NEVER
from ..data.scheduler import (
    FIXED_LENGTHS,
    STRETCH_AFTER_TRAVEL,
    STRETCH_AS_DECIDED,
    STRETCH_IN_PLACE,
    add_arc,
    add_free_event,
    add_option,
    is_within_route,
)
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from .break_frequencies import add_frequency_arcs, break_deadline, frequency_misfit


@inlined
def breaks_before_visit(s: Search, after: int, lag: int, visit: int) -> int:
    """The seconds of break in the leg behind `after`, if a visit there would rather follow them."""
    node = s.current.nodes[after]
    here = s.current.segments[after]
    new = s.problem.visits[visit]
    seconds = s.current.segments[node.next].offset - here.offset - node.lag
    opens = max(new.earliest, new.soft_earliest)
    return seconds if seconds > 0 and opens > here.time + lag + seconds // 2 else 0


@inlined
def _shares_slot(s: Search, member_index: int, index: int, step: int) -> bool:
    """Whether the placed break before (-1) or after (1) this one lies in the same slot."""
    member = s.scheduler.members[member_index]
    placements = s.scheduler.placements
    position = index + step - s.problem.vehicles[member.vehicle].first_break
    return 0 <= position < member.placed and placements[index + step].slot == placements[index].slot


@kernel
def apply_breaks(s: Search, member_index: int) -> bool:
    """Bound a route's events by its placed breaks. False if two of those collide."""
    p = s.problem
    events = s.scheduler.events
    member = s.scheduler.members[member_index]
    first_break = p.vehicles[member.vehicle].first_break
    ready = 0  # when the earlier breaks of the slot can have ended
    taken = 0  # their lengths
    for index in range(first_break, first_break + member.placed):
        request = p.breaks[index]
        placement = s.scheduler.placements[index]
        slot = placement.slot
        if not _shares_slot(s, member_index, index, -1):
            ready = taken = 0
        if ready > request.latest:
            return False
        ready = max(ready, request.earliest) + placement.length
        delay = 0
        if slot >= member.first:
            before = events[slot]
            before.high = min(before.high, request.latest - taken - before.service)
            if slot < member.last:
                before.gap += placement.length
                delay = before.delay
        if slot < member.last:
            events[slot + 1].low = max(events[slot + 1].low, ready + delay)
        taken += placement.length
    return True


@kernel
def time_breaks(s: Search, member_index: int, may_stretch: bool) -> bool:
    """Time a route's placed breaks between its visits. False if a frequency constraint fails.

    Breaks come as early as they can; under frequency constraints as late, which serves those best.
    """
    p = s.problem
    events = s.scheduler.events
    placements = s.scheduler.placements
    member = s.scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    has_frequencies = vehicle.first_frequency < vehicle.end_frequency
    end_break = vehicle.first_break + member.placed
    ready = 0  # when the break before has ended
    idle = 0  # the slot's waiting time that no break has taken yet
    taken = 0  # the lengths of the slot's earlier breaks
    holds = True
    for index in range(vehicle.first_break, end_break):
        placement = placements[index]
        slot = placement.slot
        length = placement.length
        departure = events[slot].time + events[slot].service if slot >= member.first else 0
        start = max(max(ready, departure), p.breaks[index].earliest)
        if has_frequencies and is_within_route(s.scheduler, member_index, index):
            before = events[slot]
            arrival = events[slot + 1].time
            if not _shares_slot(s, member_index, index, -1):
                idle = arrival - before.time - before.gap
                taken = 0
            last_in_slot = index
            while _shares_slot(s, member_index, last_in_slot, 1):
                last_in_slot += 1
            end_by = arrival - before.delay
            for other in range(last_in_slot, index, -1):
                end_by = min(end_by - placements[other].length, p.breaks[other].latest)
            deadline = break_deadline(s, member_index, index, length)
            holds &= start <= deadline
            start = max(start, min(min(deadline, p.breaks[index].latest), end_by - length))
            if may_stretch:
                stretch = max(0, min(idle, end_by - start - length))
                idle -= stretch
                length += stretch
            travel = before.lag - before.service - before.delay
            placement.travel_before = min(start - departure - taken, travel)
            taken += length
        placement.start, placement.end = start, start + length
        ready = placement.end
    return holds and events[member.last].time <= break_deadline(s, member_index, end_break, NEVER)


@kernel
def add_break_events(s: Search, member_index: int, count: int) -> int:
    """Add events and arcs for a route's breaks and their frequency. Returns the event count."""
    p = s.problem
    scheduler = s.scheduler
    member = scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    mode = member.break_mode
    driven = 0
    for index in range(vehicle.first_break, vehicle.end_break):
        if not is_within_route(scheduler, member_index, index):
            continue
        placement = scheduler.placements[index]
        before = scheduler.events[placement.slot]
        start, end = count, count + 1
        count += 2
        placement.event = start
        add_free_event(scheduler, start, p.breaks[index].earliest, p.breaks[index].latest)
        add_free_event(scheduler, end, 0, p.features.horizon)
        travel = 0 if mode == FIXED_LENGTHS else before.lag - before.service - before.delay
        travel_before = 0
        if mode == STRETCH_AFTER_TRAVEL:
            travel_before = travel
        elif mode == STRETCH_IN_PLACE:
            travel_before = placement.travel_before
        elif mode == STRETCH_AS_DECIDED:
            travel_before = placement.decided_travel
        if _shares_slot(s, member_index, index, -1):
            travel_before = max(travel_before, driven)
            add_arc(scheduler, start - 1, start, travel_before - driven)
        else:
            add_arc(scheduler, placement.slot, start, before.service + travel_before)
        driven = travel_before
        add_arc(scheduler, start, end, placement.length)
        if mode == FIXED_LENGTHS:
            add_arc(scheduler, end, start, -placement.length)
        add_arc(scheduler, end, placement.slot + 1, travel - travel_before + before.delay)
    add_frequency_arcs(s, member_index)
    return count


@kernel
def read_break_events(s: Search, member_index: int) -> None:
    """Time the breaks that `add_break_events` has put into the network."""
    scheduler = s.scheduler
    vehicle = s.problem.vehicles[scheduler.members[member_index].vehicle]
    for index in range(vehicle.first_break, vehicle.end_break):
        if is_within_route(scheduler, member_index, index):
            placement = scheduler.placements[index]
            placement.start = scheduler.events[placement.event].time
            placement.end = scheduler.events[placement.event + 1].time


@inlined
def _add_slot_option(s: Search, member_index: int, used: int, slot: int, length: int) -> int:
    """Add a placement of the route's next break, scored by how far it displaces the times."""
    events = s.scheduler.events
    member = s.scheduler.members[member_index]
    vehicle = s.problem.vehicles[member.vehicle]
    index = vehicle.first_break + member.placed
    request = s.problem.breaks[index]
    score = 0.0
    if slot >= member.first:
        score += max(0, events[slot].time + events[slot].service - request.latest)
    if slot < member.last:
        score += max(0, request.earliest + length - events[slot + 1].time)
    if member.first <= slot < member.last:
        before, after = events[slot], events[slot + 1]
        if before.low + before.gap + length > after.high:
            return used
        score += max(0, length - (after.time - before.time - before.gap))
    if vehicle.first_frequency < vehicle.end_frequency:
        misfit = frequency_misfit(s, member_index, index, slot, length)
        s.scheduler.group.work += member.last - member.first
        if misfit < 0:
            return used
        score += misfit
    # Among equals the later slot comes first, as it delays fewer visits.
    return add_option(s.scheduler, used, score - 1e-6 * slot, slot, length)


@kernel
def add_slot_options(s: Search, member_index: int, used: int) -> int:
    """List the placements of a route's next break. Returns how many options are then in use."""
    p = s.problem
    events = s.scheduler.events
    member = s.scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    index = vehicle.first_break + member.placed
    request = p.breaks[index]
    if vehicle.first_frequency < vehicle.end_frequency:
        time_breaks(s, member_index, True)
    first_slot = s.scheduler.placements[index - 1].slot if member.placed else member.first - 1
    for slot in range(first_slot, member.last + 1):
        if slot >= member.first and events[slot].low + events[slot].service > request.latest:
            break
        if slot < member.last and events[slot + 1].high < request.earliest + request.length:
            continue
        used = _add_slot_option(s, member_index, used, slot, request.length)
        if member.first <= slot < member.last:
            # A break within the route may also take a length that a frequency constraint counts.
            for rule in range(vehicle.first_frequency, vehicle.end_frequency):
                length = p.frequencies[rule].min_length
                if length > request.length:
                    used = _add_slot_option(s, member_index, used, slot, length)
    return used
