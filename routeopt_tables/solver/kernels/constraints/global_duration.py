"""The cost of the time from the first route's start to the last route's end."""

from ..data.problem import NEVER
from ..data.scheduler import add_free_event
from ..data.search import Search
from ..routes.edits import is_used
from ..runtime.jit import inlined, kernel
from .time_windows import window_around


@kernel
def measure_global_duration(s: Search) -> None:
    """The shortest global duration that the routes reach by shifting in time, at no cost."""
    longest = 0
    latest_start = NEVER
    earliest_end = 0
    for v in range(len(s.current.routes)):
        if is_used(s, v):
            route = s.current.routes[v]
            longest = max(longest, route.duration)
            latest_start = min(latest_start, route.latest_start)
            earliest_end = max(earliest_end, route.earliest_end)
    whole = s.global_duration
    whole.longest = longest
    whole.latest_start = latest_start
    whole.earliest_end = earliest_end
    whole.seconds = max(longest, earliest_end - latest_start)
    s.counters.work += len(s.current.routes) // 2


@inlined
def added_global_cost(
    s: Search, duration: float, latest_start: float, earliest_end: float
) -> float:
    """The rise in the cost if one route grows to these figures."""
    whole = s.global_duration
    start = min(whole.latest_start, latest_start)
    end = max(whole.earliest_end, earliest_end)
    seconds = max(max(whole.longest, duration), end - start)
    return s.problem.features.global_duration_rate * (seconds - whole.seconds)


@kernel
def free_shift(s: Search, member_index: int) -> int:
    """How much later a route that has just been timed could run as a whole, at no cost."""
    p = s.problem
    member = s.scheduler.members[member_index]
    vehicle = p.vehicles[member.vehicle]
    if p.features.has_precedences or vehicle.first_frequency < vehicle.end_frequency:
        return 0
    shift = p.features.horizon
    for index in range(member.first, member.last + 1):
        event = s.scheduler.events[index]
        closes = min(event.best_high, window_around(p, event.node, event.best_time)[1])
        if event.late_rate > 0:
            closes = min(closes, event.soft_latest)
        shift = min(shift, max(0, closes - event.best_time))
    return shift


@inlined
def add_global_events(s: Search, first: int) -> None:
    """Add the plan's start as event `first`, and its end as the next."""
    features = s.problem.features
    add_free_event(s.scheduler, first, 0, features.horizon)
    add_free_event(s.scheduler, first + 1, 0, features.horizon)
    s.scheduler.events[first].slope = -features.global_duration_rate
    s.scheduler.events[first + 1].slope = features.global_duration_rate
