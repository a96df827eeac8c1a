"""Place a route's breaks by labelling it forwards, where frequency constraints tie them together.

A label is one way to have come so far. From it the vehicle either finishes its leg, or drives on
for as long as it may and takes the next break. Dominated labels are dropped, and only the likeliest
few are kept, so a route for which no label survives may still have a timetable.

Every time in a label is the earliest possible. A wait need not count against an interval, since the
break that began the interval can last longer instead. So a label holds, for each frequency
constraint, the work since that break and the latest that it can end. Column 0 holds the same since
the route's start, for its duration.

The labels settle the legs and lengths of the breaks and the windows of the visits. The cheapest
times under those decisions are found like any others.
"""

from math import inf

from ..constraints.time_windows import open_from, window_around
from ..data.problem import NEVER, ROUTE_TIME
from ..data.scheduler import BREAK_SLOT, Scheduler
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from .decisions import decide, decide_window

# The rows of `fronts`: labels within the present leg, after one more break, and at the next node.
_IN_LEG, _AFTER_BREAK, _ARRIVED = range(3)
# What becomes of a label that tries to finish its leg.
_ON_TIME, _WAITS, _NEEDS_BREAK, _TOO_LATE = range(4)


@inlined
def _column_count(s: Search, v: int) -> int:
    return 1 + s.problem.vehicles[v].end_frequency - s.problem.vehicles[v].first_frequency


@inlined
def _longest(s: Search, v: int, column: int) -> int:
    """The longest that the interval of this column may be."""
    if column == 0:
        return s.scheduler.group.longest_duration
    return s.problem.frequencies[s.problem.vehicles[v].first_frequency + column - 1].max_interval


@inlined
def _least_break(s: Search, v: int, column: int) -> int:
    """The length from which a break ends the interval of this column."""
    if column == 0:
        return NEVER
    return s.problem.frequencies[s.problem.vehicles[v].first_frequency + column - 1].min_length


@inlined
def _elapsed(scheduler: Scheduler, index: int, column: int) -> int:
    """The least that the interval of this column has lasted at the label's time."""
    interval = scheduler.intervals[index, column]
    return max(interval.busy, scheduler.labels[index].time - interval.latest_begin)


@kernel
def _dominates(scheduler: Scheduler, one: int, other: int, columns: int) -> bool:
    mine, theirs = scheduler.labels[one], scheduler.labels[other]
    if (
        mine.next_break != theirs.next_break
        or mine.time > theirs.time
        or mine.travel_left > theirs.travel_left
    ):
        return False
    for column in range(columns):
        own, rival = scheduler.intervals[one, column], scheduler.intervals[other, column]
        if own.busy > rival.busy or own.latest_begin < rival.latest_begin:
            return False
    return True


@kernel
def _add_to_front(s: Search, v: int, row: int) -> None:
    """Keep the label that has just been written behind the others, if it is among the best."""
    scheduler = s.scheduler
    new = scheduler.group.label_count
    label = scheduler.labels[new]
    columns = _column_count(s, v)
    # The rank is the time so far, and the share of each kind of break that is owed by now.
    label.rank = label.travel_left + (label.time + _elapsed(scheduler, new, 0)) / 2
    for column in range(1, columns):
        owed = _elapsed(scheduler, new, column) / max(1, _longest(s, v, column))
        label.rank += owed * _least_break(s, v, column)
    front = scheduler.fronts[row]
    size = scheduler.front_sizes[row]
    scheduler.group.work += 4 + size
    for slot in range(size):
        if _dominates(scheduler, front[slot], new, columns):
            return
    kept = 0
    worst = 0
    for slot in range(size):
        if not _dominates(scheduler, new, front[slot], columns):
            front[kept] = front[slot]
            if scheduler.labels[front[kept]].rank > scheduler.labels[front[worst]].rank:
                worst = kept
            kept += 1
    if kept < scheduler.group.most_labels:
        front[kept] = new
        kept += 1
    elif label.rank < scheduler.labels[front[worst]].rank:
        front[worst] = new
    else:
        return
    scheduler.front_sizes[row] = kept
    # Once the pool is full, no label is kept: see `label_route`.
    scheduler.group.label_count = min(new + 1, len(scheduler.labels) - 1)


@inlined
def _new_label(scheduler: Scheduler, parent: int, event: int, next_break: int) -> int:
    new = scheduler.group.label_count
    label = scheduler.labels[new]
    label.parent = parent
    label.event = event
    label.next_break = next_break
    label.break_length = -1
    return new


@kernel
def _time_remaining_breaks(s: Search, v: int, first: int, time: int) -> bool:
    """Whether the breaks from `first` on can all be taken from this time on."""
    for index in range(first, s.problem.vehicles[v].end_break):
        request = s.problem.breaks[index]
        if time > request.latest:
            return False
        time = max(time, request.earliest) + request.length
    return True


@kernel
def _start_labels(s: Search, member_index: int) -> None:
    """One label for each number of breaks that can be taken before the route."""
    p = s.problem
    scheduler = s.scheduler
    member = scheduler.members[member_index]
    v = member.vehicle
    start = scheduler.events[member.first]
    ready = 0
    for index in range(p.vehicles[v].first_break, p.vehicles[v].end_break + 1):
        time = open_from(p, start.node, max(start.earliest, ready))
        if time > start.latest:
            return
        if _time_remaining_breaks(s, v, index, time):
            new = _new_label(scheduler, -1, member.first, index)
            scheduler.labels[new].time = time
            scheduler.labels[new].travel_left = 0
            for column in range(_column_count(s, v)):
                interval = scheduler.intervals[new, column]
                interval.busy = 0
                interval.latest_begin = min(start.latest, window_around(p, start.node, time)[1])
            _add_to_front(s, v, _ARRIVED)
        if index == p.vehicles[v].end_break or ready > p.breaks[index].latest:
            return
        ready = max(ready, p.breaks[index].earliest) + p.breaks[index].length


@kernel
def _finish_leg(s: Search, member_index: int, parent: int, event_index: int) -> int:
    """Drive on to the next event and serve it, with no further break."""
    p = s.problem
    scheduler = s.scheduler
    member = scheduler.members[member_index]
    v = member.vehicle
    event = scheduler.events[event_index]
    before = scheduler.labels[parent]
    lag = before.travel_left + scheduler.events[event_index - 1].delay
    start = open_from(p, event.node, max(before.time + lag, event.earliest))
    if start > event.latest:
        return _TOO_LATE
    closes = min(event.latest, window_around(p, event.node, start)[1])
    new = _new_label(scheduler, parent, event_index, before.next_break)
    label = scheduler.labels[new]
    label.time = start + event.service
    label.travel_left = 0
    for column in range(_column_count(s, v)):
        old, interval = scheduler.intervals[parent, column], scheduler.intervals[new, column]
        interval.latest_begin = min(old.latest_begin, closes - old.busy - lag)
        interval.busy = old.busy + lag + event.service
        if _elapsed(scheduler, new, column) > _longest(s, v, column):
            return _NEEDS_BREAK if column else _TOO_LATE
    if not _time_remaining_breaks(s, v, label.next_break, label.time):
        return _NEEDS_BREAK
    _add_to_front(s, v, _ARRIVED)
    return _WAITS if start > before.time + lag else _ON_TIME


@kernel
def _take_break(s: Search, v: int, parent: int, slot: int, length: int) -> None:
    """Drive for as long as the rules allow, and take the next break with this length."""
    scheduler = s.scheduler
    before = scheduler.labels[parent]
    request = s.problem.breaks[before.next_break]
    columns = _column_count(s, v)
    drive = min(before.travel_left, request.latest - before.time)
    latest = request.latest
    for column in range(1, columns):
        room = _longest(s, v, column) - _elapsed(scheduler, parent, column)
        if length >= _least_break(s, v, column):
            drive = min(drive, room)
            latest = min(
                latest, scheduler.intervals[parent, column].latest_begin + _longest(s, v, column)
            )
        else:
            drive = min(drive, room - length)
    start = max(before.time + drive, request.earliest)
    if drive < 0 or start > latest:
        return
    new = _new_label(scheduler, parent, slot, before.next_break + 1)
    label = scheduler.labels[new]
    label.break_length = length
    label.time = start + length
    label.travel_left = before.travel_left - drive
    for column in range(columns):
        old, interval = scheduler.intervals[parent, column], scheduler.intervals[new, column]
        if length >= _least_break(s, v, column):
            interval.busy = 0
            interval.latest_begin = NEVER
        else:
            interval.latest_begin = min(old.latest_begin, latest - old.busy - drive)
            interval.busy = old.busy + drive + length
            if _elapsed(scheduler, new, column) > _longest(s, v, column):
                return
    _add_to_front(s, v, _AFTER_BREAK)


@inlined
def _move_front(scheduler: Scheduler, source: int, target: int) -> None:
    for slot in range(scheduler.front_sizes[source]):
        scheduler.fronts[target, slot] = scheduler.fronts[source, slot]
    scheduler.front_sizes[target] = scheduler.front_sizes[source]
    scheduler.front_sizes[source] = 0


@inlined
def _label_leg(s: Search, member_index: int, slot: int) -> None:
    """Carry the labels at one event on to the next."""
    scheduler = s.scheduler
    v = scheduler.members[member_index].vehicle
    event = scheduler.events[slot]
    _move_front(scheduler, _ARRIVED, _IN_LEG)
    for position in range(scheduler.front_sizes[_IN_LEG]):
        label = scheduler.labels[scheduler.fronts[_IN_LEG, position]]
        label.travel_left = event.lag - event.service - event.delay
    breaks_taken = 0
    while scheduler.front_sizes[_IN_LEG]:
        for position in range(scheduler.front_sizes[_IN_LEG]):
            index = scheduler.fronts[_IN_LEG, position]
            next_break = scheduler.labels[index].next_break
            outcome = _finish_leg(s, member_index, index, slot + 1)
            scheduler.group.work += 8
            has_had_enough = (
                outcome == _ON_TIME and breaks_taken >= s.params.timing.most_early_breaks
            )
            if (
                outcome == _TOO_LATE
                or has_had_enough
                or next_break == s.problem.vehicles[v].end_break
            ):
                continue
            length = s.problem.breaks[next_break].length
            _take_break(s, v, index, slot, length)
            for column in range(1, _column_count(s, v)):
                if _least_break(s, v, column) > length:
                    _take_break(s, v, index, slot, _least_break(s, v, column))
        _move_front(scheduler, _AFTER_BREAK, _IN_LEG)
        breaks_taken += 1


@kernel
def _add_decisions(s: Search, member_index: int, last: int) -> None:
    """Decide the route's breaks and windows as the labels up to this last one have."""
    p = s.problem
    scheduler = s.scheduler
    group = scheduler.group
    member = scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    base = group.depth - vehicle.first_break
    for index in range(vehicle.first_break, vehicle.end_break):
        slot = member.first - 1 if index < scheduler.labels[last].next_break else member.last
        decide(
            scheduler, base + index, BREAK_SLOT, member_index, index, slot, p.breaks[index].length
        )
    group.depth = base + vehicle.end_break
    while last >= 0:
        label = scheduler.labels[last]
        event = scheduler.events[label.event]
        if label.break_length >= 0:
            index = label.next_break - 1
            decide(
                scheduler,
                base + index,
                BREAK_SLOT,
                member_index,
                index,
                label.event,
                label.break_length,
            )
            travel = event.lag - event.service - event.delay
            scheduler.placements[index].decided_travel = travel - label.travel_left
        else:
            decide_window(s, member_index, label.event, label.time - event.service)
        last = label.parent


@kernel
def label_route(s: Search, member_index: int, ceiling: float) -> bool:
    """Add decisions for all of a route's breaks and windows. False if no label reaches its end.

    Labels whose hourly cost alone will reach `ceiling` are dropped.
    """
    scheduler = s.scheduler
    group = scheduler.group
    member = scheduler.members[member_index]
    v = member.vehicle
    longest = min(s.problem.limits[v, ROUTE_TIME].hard, NEVER)
    if s.problem.vehicles[v].per_second > 0 and ceiling < inf:
        longest = min(longest, max(0.0, ceiling / s.problem.vehicles[v].per_second + 1))
    # The lags that are still to come count against the duration from the start.
    group.longest_duration = int(longest)
    for index in range(member.first, member.last):
        group.longest_duration -= scheduler.events[index].lag
    group.label_count = 0
    for row in range(3):
        scheduler.front_sizes[row] = 0
    _start_labels(s, member_index)
    for slot in range(member.first, member.last):
        event = scheduler.events[slot]
        group.longest_duration += event.lag - event.service + scheduler.events[slot + 1].service
        _label_leg(s, member_index, slot)
        if group.label_count == len(scheduler.labels) - 1:
            return False
    best = -1
    for position in range(scheduler.front_sizes[_ARRIVED]):
        index = scheduler.fronts[_ARRIVED, position]
        if best < 0 or _elapsed(scheduler, index, 0) < _elapsed(scheduler, best, 0):
            best = index
    if best >= 0:
        _add_decisions(s, member_index, best)
    return best >= 0
