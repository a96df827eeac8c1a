"""Where breaks can go, what that asks of the visits' times, and when the breaks then are.

A break in a leg needs no time of its own: it bounds the events on either side and widens the gap
between them. Only frequency constraints tie breaks to each other.
"""

from ..jit import inlined, kernel
from ..problem import NEVER
from ..state import Search
from .events import add_arc, add_free_event

# How the breaks of a route enter the network once its frequency constraints have failed.
# A break that stretches needs a fixed share of its leg's travel before it, to stay a difference.
UNTIED, FIXED_LENGTHS, STRETCH_IN_PLACE, STRETCH_AFTER_TRAVEL, STRETCH_BEFORE_TRAVEL = range(5)


@inlined
def is_inside(s: Search, number: int, index: int) -> bool:
    member = s.clock.members[number]
    return member.first <= s.clock.placements[index].slot < member.last


@inlined
def _shares_slot(s: Search, number: int, index: int, step: int) -> bool:
    """Whether the placed break before (-1) or after (1) this one lies in the same slot."""
    member, placements = s.clock.members[number], s.clock.placements
    position = index + step - s.problem.vehicles[member.vehicle].first_break
    return 0 <= position < member.placed and placements[index + step].slot == placements[index].slot


@kernel
def apply_breaks(s: Search, number: int) -> bool:
    """Bound a member's events by its placed breaks. False if two of those collide."""
    p, events, member = s.problem, s.clock.events, s.clock.members[number]
    first_break, ready, taken = p.vehicles[member.vehicle].first_break, 0, 0
    for index in range(first_break, first_break + member.placed):
        asked, placement = p.breaks[index], s.clock.placements[index]
        slot = placement.slot
        if not _shares_slot(s, number, index, -1):
            ready, taken = 0, 0
        if ready > asked.latest:
            return False
        ready, delay = max(ready, asked.earliest) + placement.length, 0
        if slot >= member.first:
            before = events[slot]
            before.high = min(before.high, asked.latest - taken - before.service)
            if slot < member.last:
                before.gap += placement.length
                delay = before.delay
        if slot < member.last:
            events[slot + 1].low = max(events[slot + 1].low, ready + delay)
        taken += placement.length
    return True


@kernel
def _rest_deadline(s: Search, number: int, index: int, length: int) -> int:
    """The latest start that frequency constraints allow a rest this long, before break `index`."""
    p, member, deadline = s.problem, s.clock.members[number], NEVER
    vehicle = p.vehicles[member.vehicle]
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency, rested = p.frequencies[rule], s.clock.events[member.first].time
        if length >= frequency.min_length:
            for earlier in range(vehicle.first_break, index):
                placement = s.clock.placements[earlier]
                if is_inside(s, number, earlier) and placement.length >= frequency.min_length:
                    rested = placement.end
            deadline = min(deadline, rested + frequency.max_interval)
    return deadline


@kernel
def fit_breaks(s: Search, number: int, may_stretch: bool) -> bool:
    """Time a member's placed breaks between its visits. False if a frequency constraint fails.

    Breaks come as early as they can; under frequency constraints as late, which serves those best.
    """
    p, events, placements = s.problem, s.clock.events, s.clock.placements
    member = s.clock.members[number]
    vehicle = p.vehicles[member.vehicle]
    has_frequencies = vehicle.first_frequency < vehicle.end_frequency
    ready, spare, taken, holds = 0, 0, 0, True
    end_break = vehicle.first_break + member.placed
    for index in range(vehicle.first_break, end_break):
        placement = placements[index]
        slot, length = placement.slot, placement.length
        left = events[slot].time + events[slot].service if slot >= member.first else 0
        start = max(max(ready, left), p.breaks[index].earliest)
        if has_frequencies and is_inside(s, number, index):
            before, arrival = events[slot], events[slot + 1].time
            if not _shares_slot(s, number, index, -1):
                spare, taken = arrival - before.time - before.gap, 0
            end_by, later = arrival - before.delay, index
            while _shares_slot(s, number, later, 1):
                later += 1
            for other in range(later, index, -1):
                end_by = min(end_by - placements[other].length, p.breaks[other].latest)
            deadline = _rest_deadline(s, number, index, length)
            holds &= start <= deadline
            start = max(start, min(min(deadline, p.breaks[index].latest), end_by - length))
            stretch = max(0, min(spare, end_by - start - length)) if may_stretch else 0
            spare, length = spare - stretch, length + stretch
            placement.split = min(start - left - taken, before.lag - before.service - before.delay)
            taken += length
        placement.start, placement.end = start, start + length
        ready = start + length
    return holds and events[member.last].time <= _rest_deadline(s, number, end_break, NEVER)


@kernel
def tie_breaks(s: Search, number: int, count: int) -> int:
    """Add events and arcs for a member's breaks and their frequency. Returns the event count."""
    p, clock, events = s.problem, s.clock, s.clock.events
    member = clock.members[number]
    vehicle, mode, driven = p.vehicles[member.vehicle], member.rest_mode, 0
    for index in range(vehicle.first_break, vehicle.end_break):
        if not is_inside(s, number, index):
            continue
        placement, asked, start, end = clock.placements[index], p.breaks[index], count, count + 1
        before, count = events[placement.slot], count + 2
        placement.event = start
        add_free_event(clock, start, asked.earliest, asked.latest, 0)
        add_free_event(clock, end, 0, p.features.horizon, 0)
        travel = 0 if mode == FIXED_LENGTHS else before.lag - before.service - before.delay
        split = (
            travel if mode == STRETCH_AFTER_TRAVEL else placement.split * (mode == STRETCH_IN_PLACE)
        )
        if _shares_slot(s, number, index, -1):
            split = max(split, driven)
            add_arc(clock, start - 1, start, split - driven)
        else:
            add_arc(clock, placement.slot, start, before.service + split)
        driven = split
        add_arc(clock, start, end, placement.length)
        if mode == FIXED_LENGTHS:
            add_arc(clock, end, start, -placement.length)
        add_arc(clock, end, placement.slot + 1, travel - split + before.delay)
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency, rested = p.frequencies[rule], member.first
        for index in range(vehicle.first_break, vehicle.end_break):
            placement = clock.placements[index]
            if is_inside(s, number, index) and placement.length >= frequency.min_length:
                add_arc(clock, placement.event, rested, -frequency.max_interval)
                rested = placement.event + 1
        add_arc(clock, member.last, rested, -frequency.max_interval)
    return count


@kernel
def read_tied_breaks(s: Search, number: int) -> None:
    """Time the breaks of a member that `tie_breaks` put into the network."""
    clock, vehicle = s.clock, s.problem.vehicles[s.clock.members[number].vehicle]
    for index in range(vehicle.first_break, vehicle.end_break):
        placement = clock.placements[index]
        if is_inside(s, number, index):
            placement.start = clock.events[placement.event].time
            placement.end = clock.events[placement.event + 1].time
