"""The shortlist of one insertion, and the part of an estimate that all scans share."""

from math import inf

from .chance import uniform
from .jit import inlined, kernel
from .loads import added_load_cost
from .pricing import travel_limit_cost
from .problem import DISTANCE, ROUTE_TIME, TRAVEL_TIME
from .routes import limit_cost
from .spans import Span
from .state import Search


@kernel
def offer(
    s: Search,
    cost: float,
    span_cost: float,
    is_exact: bool,
    v: int,
    first: int,
    after_first: int,
    second: int,
    after_second: int,
) -> None:
    """Shortlist a position whose cost is below the bound, unless the search blinks."""
    control, offers = s.control, s.offers
    if not cost < control.bound or uniform(s) < control.blink_rate:
        return
    room = control.shortlist
    slot = min(control.offer_count, room - 1)
    control.offer_count = slot + 1
    while slot and offers[slot - 1].cost > cost:
        if not is_exact:
            offers[slot] = offers[slot - 1]
        slot -= 1
    new = offers[slot]
    new.cost, new.span_cost, new.is_exact, new.vehicle = cost, span_cost, is_exact, v
    new.first = first
    new.after_first = after_first
    new.second = second
    new.after_second = after_second
    if is_exact:
        control.offer_count, control.bound = slot + 1, cost
    elif control.offer_count == room:
        control.bound = offers[room - 1].cost


@inlined
def least_time_cost(s: Search, v: int, shift: int) -> float:
    """The least that the hourly cost can rise when a route's lags grow by `shift`."""
    return s.problem.vehicles[v].per_second * min(shift, max(0, shift - s.now.routes[v].wait))


@kernel
def added_time_cost(s: Search, v: int, whole: Span, shift: int) -> tuple[float, float]:
    """The rise in a route's timing cost and in the global duration cost; infinite past a limit."""
    p, control, route, vehicle = s.problem, s.control, s.now.routes[v], s.problem.vehicles[v]
    lags = s.now.guides[vehicle.end].offset
    wait, longest = max(0.0, whole.opens - whole.closes), p.limits[v, ROUTE_TIME].hard
    duration, present = lags + shift + wait, float(lags + route.wait)
    if route.size == 0 and (route.is_stranded or not vehicle.is_always_used):
        present = 0.0
    cost = whole.strain + vehicle.per_second * (duration - present)
    if vehicle.is_priced:
        if route.busy + shift > longest:
            return inf, 0.0
        # Missing a soft bound may be cheaper than waiting for it.
        rate = min(whole.pull, whole.push)
        cost -= max(0.0, wait - route.wait) * max(0.0, vehicle.per_second - rate)
        cost += max(0.0, duration - max(longest, present)) * min(rate, p.features.strain_rate)
    elif duration > longest:
        return inf, 0.0
    cost += limit_cost(p, v, ROUTE_TIME, duration) - limit_cost(p, v, ROUTE_TIME, present)
    if p.features.span_rate == 0:
        return cost, 0.0
    end = max(control.earliest_end, whole.opens + lags + shift)
    span = max(max(control.longest, duration), end - min(control.latest_start, whole.closes))
    return cost, p.features.span_rate * (span - control.span)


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
    p, route, cost = s.problem, s.now.routes[v], 0.0
    if p.vehicles[v].has_travel_limits:
        meters, travel = route.meters + meters, route.travel + travel
        if meters > p.limits[v, DISTANCE].hard or travel > p.limits[v, TRAVEL_TIME].hard:
            return inf
        cost = travel_limit_cost(s, v, meters, travel)
        cost -= travel_limit_cost(s, v, route.meters, route.travel)
    if p.features.has_levels:
        cost += added_load_cost(s, v, first, after_first, second, after_second)
    return cost


@inlined
def rest_before(s: Search, after: int, lag: int, visit: int) -> int:
    """The breaks in the leg behind `after`, if a visit there would rather follow them; else 0."""
    node, guide, new = s.now.nodes[after], s.now.guides[after], s.problem.visits[visit]
    rest = s.now.guides[node.next].offset - guide.offset - node.lag
    opens = max(new.earliest, new.soft_earliest)
    return rest if rest > 0 and opens > guide.time + lag + rest // 2 else 0
