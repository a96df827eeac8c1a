"""The cheapest times of one route when only its legs tie them together.

Less the lags before it, each time may only rise along the route. Going forward, the cheapest cost
as a function of the present time is convex and falling; it is kept as a sorted stack of its
breakpoints. The earliest of several cheapest answers is returned.
"""

from ..data.scheduler import Scheduler
from ..runtime.jit import inlined, kernel


@inlined
def _add_breakpoint(scheduler: Scheduler, count: int, position: int, weight: float) -> int:
    stack = scheduler.breakpoints
    slot = count
    while slot and stack[slot - 1].position > position:
        stack[slot] = stack[slot - 1]
        slot -= 1
    stack[slot].position = position
    stack[slot].weight = weight
    return count + 1


@inlined
def _add_slope(scheduler: Scheduler, count: int, rate: float) -> int:
    """Add a rising slope, and drop the part of the function that then no longer falls."""
    stack = scheduler.breakpoints
    left = rate
    while count and stack[count - 1].weight <= left + 1e-12 * rate:
        count -= 1
        left -= stack[count].weight
    if count:
        stack[count - 1].weight -= left
    return count


@kernel
def time_chain(scheduler: Scheduler, first: int, last: int) -> None:
    """Set `time` from event `first` to `last`, whose bounds `tighten` has narrowed."""
    events = scheduler.events
    stack = scheduler.breakpoints
    count = 0
    offset = 0
    if events[first].slope < 0:
        count = _add_breakpoint(scheduler, 0, events[first].high, -events[first].slope)
    for index in range(first, last + 1):
        event = events[index]
        if event.early_rate > 0 and event.soft_earliest > event.low:
            position = min(event.soft_earliest, event.high) - offset
            count = _add_breakpoint(scheduler, count, position, event.early_rate)
        if event.late_rate > 0 and count:
            position = event.soft_latest - offset
            if position < stack[count - 1].position:
                count = _add_breakpoint(scheduler, count, position, event.late_rate)
                count = _add_slope(scheduler, count, event.late_rate)
        if event.slope > 0:
            count = _add_slope(scheduler, count, event.slope)
        # Narrowed upper bounds never fall along the route, so no breakpoint lies above one.
        event.time = max(event.low, stack[count - 1].position + offset) if count else event.low
        offset += event.gap
    for index in range(last - 1, first - 1, -1):
        events[index].time = min(events[index].time, events[index + 1].time - events[index].gap)
