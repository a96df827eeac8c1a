"""The cheapest times of one route when only its legs tie them together.

Less the lags before it, each time may only rise along the route. Going forward, the cheapest cost
as a function of the present time is convex and falling; it is kept as a sorted stack of the
places where its slope changes. The earliest of several cheapest answers is returned.
"""

from ..jit import inlined, kernel
from .records import Clock


@inlined
def _add_bend(clock: Clock, count: int, position: int, weight: float) -> int:
    bends, slot = clock.bends, count
    while slot and bends[slot - 1].position > position:
        bends[slot] = bends[slot - 1]
        slot -= 1
    bends[slot].position, bends[slot].weight = position, weight
    return count + 1


@inlined
def _tilt(clock: Clock, count: int, rate: float) -> int:
    """Add a rising slope, and drop the part of the function that then no longer falls."""
    left = rate
    while count and clock.bends[count - 1].weight <= left + 1e-12 * rate:
        count -= 1
        left -= clock.bends[count].weight
    if count:
        clock.bends[count - 1].weight -= left
    return count


@kernel
def time_chain(clock: Clock, first: int, last: int) -> None:
    """Set `time` from event `first` to `last`, whose bounds `tighten` has narrowed."""
    events, bends = clock.events, clock.bends
    count, offset = 0, 0
    if events[first].slope < 0:
        count = _add_bend(clock, 0, events[first].high, -events[first].slope)
    for index in range(first, last + 1):
        event = events[index]
        if event.early_rate > 0 and event.soft_earliest > event.low:
            position = min(event.soft_earliest, event.high) - offset
            count = _add_bend(clock, count, position, event.early_rate)
        if event.late_rate > 0 and count:
            position = event.soft_latest - offset
            if position < bends[count - 1].position:
                count = _add_bend(clock, count, position, event.late_rate)
                count = _tilt(clock, count, event.late_rate)
        if event.slope > 0:
            count = _tilt(clock, count, event.slope)
        # Narrowed upper bounds never fall along the route, so no bend lies above one.
        event.time = max(event.low, bends[count - 1].position + offset) if count else event.low
        offset += event.gap
    for index in range(last - 1, first - 1, -1):
        events[index].time = min(events[index].time, events[index + 1].time - events[index].gap)
