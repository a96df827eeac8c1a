"""The places where a break can go, in the order in which to try them."""

from ..jit import inlined, kernel
from ..state import Search
from .breaks import fit_breaks, is_inside
from .records import Clock


@inlined
def add_option(clock: Clock, used: int, score: float, where: int, amount: int) -> int:
    if used == len(clock.options):
        clock.dial.is_proven = False
        return used
    option = clock.options[used]
    option.score, option.where, option.amount = score, where, amount
    return used + 1


@kernel
def _frequency_strain(s: Search, number: int, index: int, slot: int, length: int) -> float:
    """How badly a placement suits the frequency constraints; negative if it cannot meet them.

    It is judged by the present times, and by those that `fit_breaks` gave the earlier breaks.
    """
    p, events, member = s.problem, s.clock.events, s.clock.members[number]
    vehicle, strain, end = p.vehicles[member.vehicle], 0.0, events[member.last].time
    breaks_left = vehicle.end_break - index - 1
    for rule in range(vehicle.first_frequency, vehicle.end_frequency):
        frequency, since, rested = p.frequencies[rule], member.first, events[member.first].time
        for earlier in range(vehicle.first_break, index):
            placement = s.clock.placements[earlier]
            if is_inside(s, number, earlier) and placement.length >= frequency.min_length:
                since, rested = placement.slot + 1, placement.end
        counts = member.first <= slot < member.last and length >= frequency.min_length
        worked, left = 0, 0
        for position in range(since, member.last):
            worked += events[position].lag * (position < slot)
            left += events[position].lag * (position > slot or not counts)
        if max(worked, left / (breaks_left + 1)) > frequency.max_interval:
            return -1.0
        due = rested + frequency.max_interval
        if counts:
            soonest = max(events[slot].time + events[slot].service, p.breaks[index].earliest)
            strain += 2 * max(0, soonest - due)
            latest = min(min(due, p.breaks[index].latest), events[slot + 1].time)
            due = latest + length + frequency.max_interval
        if end > due:
            # Later breaks must cover the rest of the route, and the next must come in time.
            strain += 2 * max(0, end - due - breaks_left * frequency.max_interval)
            if breaks_left:
                following = p.breaks[index + 1]
                strain += 2 * max(0, following.earliest - due)
                strain += frequency.min_length * (
                    not counts and following.length < frequency.min_length
                )
    return strain


@kernel
def offer_slots(s: Search, number: int, used: int) -> int:
    """List the placements of a member's next break, scored by how far they displace its times."""
    p, clock, events = s.problem, s.clock, s.clock.events
    member = clock.members[number]
    vehicle = p.vehicles[member.vehicle]
    index = vehicle.first_break + member.placed
    asked = p.breaks[index]
    if vehicle.first_frequency < vehicle.end_frequency:
        fit_breaks(s, number, True)
    first_slot = clock.placements[index - 1].slot if member.placed else member.first - 1
    for slot in range(first_slot, member.last + 1):
        if slot >= member.first and events[slot].low + events[slot].service > asked.latest:
            break
        if slot < member.last and events[slot + 1].high < asked.earliest + asked.length:
            continue
        in_route = member.first <= slot < member.last
        # A break within the route may also take the length that a frequency constraint counts.
        end_rule = vehicle.end_frequency if in_route else vehicle.first_frequency
        for rule in range(vehicle.first_frequency - 1, end_rule):
            length = asked.length
            if rule >= vehicle.first_frequency:
                length = p.frequencies[rule].min_length
                if length <= asked.length:
                    continue
            score = 0.0
            if slot >= member.first:
                score += max(0, events[slot].time + events[slot].service - asked.latest)
            if slot < member.last:
                score += max(0, asked.earliest + length - events[slot + 1].time)
            if in_route:
                before, after = events[slot], events[slot + 1]
                if before.low + before.gap + length > after.high:
                    continue
                score += max(0, length - (after.time - before.time - before.gap))
            if vehicle.first_frequency < vehicle.end_frequency:
                strain = _frequency_strain(s, number, index, slot, length)
                clock.dial.work += member.last - member.first
                if strain < 0:
                    continue
                score += strain
            # Among equals the later slot comes first, as it delays fewer visits.
            used = add_option(clock, used, score - 1e-6 * slot, slot, length)
    return used
