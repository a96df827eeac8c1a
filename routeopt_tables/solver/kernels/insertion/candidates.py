"""The shortlist of insertion candidates, and the parts of an estimate that all scans share."""

from math import inf

from ..constraints.global_duration import added_global_cost
from ..constraints.limits import added_travel_limit_cost, limit_cost
from ..constraints.loads import added_peak_cost
from ..constraints.precedence import closes_cycle
from ..constraints.shipment_types import is_forbidden_for
from ..data.problem import ROUTE_TIME
from ..data.random_numbers import uniform
from ..data.search import Search
from ..routes.edits import is_used
from ..runtime.jit import inlined, kernel
from ..timing.segments import Segment


@kernel
def add_candidate(
    s: Search,
    cost: float,
    global_cost: float,
    is_exact: bool,
    v: int,
    first: int,
    after_first: int,
    second: int,
    after_second: int,
) -> None:
    """Shortlist a position whose cost is below the bound, unless the search blinks.

    An exact candidate displaces all dearer ones.
    """
    insertion = s.insertion
    candidates = s.candidates
    if not cost < insertion.bound or uniform(s) < s.move.blink_chance:
        return
    room = s.move.shortlist
    slot = min(insertion.candidate_count, room - 1)
    insertion.candidate_count = slot + 1
    while slot and candidates[slot - 1].cost > cost:
        if not is_exact:
            candidates[slot] = candidates[slot - 1]
        slot -= 1
    new = candidates[slot]
    new.cost = cost
    new.global_cost = global_cost
    new.is_exact = is_exact
    new.vehicle = v
    new.first = first
    new.after_first = after_first
    new.second = second
    new.after_second = after_second
    if is_exact:
        insertion.candidate_count = slot + 1
        insertion.bound = cost
    elif insertion.candidate_count == room:
        insertion.bound = candidates[room - 1].cost


@kernel
def is_ruled_out(s: Search, after: int, visit: int, is_typed: bool) -> bool:
    """Whether a type or precedence rule keeps a shipment's first visit from following a node."""
    if is_typed and is_forbidden_for(s, after, visit):
        return True
    return s.insertion.is_ordered and closes_cycle(s, after, s.current.nodes[after].next, False)


@inlined
def least_time_cost(s: Search, v: int, shift: int) -> float:
    """The least that the hourly cost can rise when a route's lags grow by `shift`."""
    return s.problem.vehicles[v].per_second * min(shift, max(0, shift - s.current.routes[v].wait))


@kernel
def added_time_cost(s: Search, v: int, whole: Segment, shift: int) -> tuple[float, float]:
    """The rise in a route's timing cost and in the global duration cost; infinite past a limit."""
    p = s.problem
    route = s.current.routes[v]
    vehicle = p.vehicles[v]
    lags = s.current.segments[vehicle.end].offset
    wait = max(0.0, whole.opens - whole.closes)
    longest = p.limits[v, ROUTE_TIME].hard
    duration = lags + shift + wait
    present = float(lags + route.wait) if is_used(s, v) else 0.0
    cost = whole.warp_cost + vehicle.per_second * (duration - present)
    if vehicle.needs_exact_evaluation:
        if route.busy + shift > longest:
            return inf, 0.0
        # Missing a soft bound may be cheaper than waiting for it.
        rate = min(whole.early_rate, whole.late_rate)
        cost -= max(0.0, wait - route.wait) * max(0.0, vehicle.per_second - rate)
        cost += max(0.0, duration - max(longest, present)) * min(rate, p.features.time_warp_rate)
    elif duration > longest:
        return inf, 0.0
    cost += limit_cost(p, v, ROUTE_TIME, duration) - limit_cost(p, v, ROUTE_TIME, present)
    if p.features.global_duration_rate == 0:
        return cost, 0.0
    return cost, added_global_cost(s, duration, whole.closes, whole.opens + lags + shift)


@kernel
def added_limit_cost(
    s: Search,
    v: int,
    meters: float,
    travel: int,
    first: int,
    after_first: int,
    second: int,
    after_second: int,
) -> float:
    """The rise in the cost of a route's travel limits and loads; infinite past a limit."""
    cost = 0.0
    if s.problem.vehicles[v].has_travel_limits:
        cost = added_travel_limit_cost(s, v, meters, travel)
    if s.problem.features.has_levels and cost < inf:
        cost += added_peak_cost(s, v, first, after_first, second, after_second)
    return cost
