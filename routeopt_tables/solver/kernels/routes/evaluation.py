"""The exact cost of a route, and by how much it breaks the hard rules."""

from math import inf

from ..constraints.limits import duration_violation, travel_limit_cost, travel_violation
from ..constraints.loads import evaluate_loads, route_shortfall, shortfall_price
from ..constraints.shipment_types import type_violations
from ..constraints.time_windows import measure_time_warp, time_warp_violation
from ..constraints.unloading import unloading_violations
from ..constraints.visits import visit_cost
from ..data.problem import ANY_ORDER
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from ..timing.groups import time_route

NO_TIMETABLE = 1e-3  # the violation of a route for which no times were found


@inlined
def add_up_legs(s: Search, v: int) -> tuple[float, float, int, int]:
    """A route's cost of legs and visits, its metres, its travel time and the sum of its lags."""
    p = s.problem
    cost = meters = 0.0
    travel = busy = 0
    index = p.vehicles[v].start
    for _ in range(s.current.routes[v].size + 1):
        node = s.current.nodes[index]
        cost += node.cost
        meters += node.meters
        travel += node.travel
        busy += node.lag
        if p.features.has_visit_costs and index < p.features.visit_count:
            cost += visit_cost(p, v, index)
        index = node.next
    s.counters.work += 10 + s.current.routes[v].size // 2
    return cost, meters, travel, busy


@inlined
def evaluate_totals(s: Search, v: int, meters: float, travel: int) -> tuple[float, float]:
    """The violation and cost of a route's loads, its travel limits and its vehicle."""
    p = s.problem
    vehicle = p.vehicles[v]
    violation, cost = evaluate_loads(s, v)
    if vehicle.has_travel_limits:
        violation += travel_violation(p, v, meters, travel)
        cost += travel_limit_cost(p, v, meters, travel)
    if s.current.routes[v].size > 0:
        cost += vehicle.fixed_cost
    if s.round.prices_shortfall:
        cost += shortfall_price(s, v) * route_shortfall(s, v)
    return violation, cost


@kernel
def evaluate_route(s: Search, v: int, ceiling: float) -> tuple[float, float]:
    """The violation and cost of a route as it is now linked.

    Only the scheduler changes, and is left with the route's times. With no violation, a cost at
    or above `ceiling` may be returned as infinite.
    """
    p = s.problem
    vehicle = p.vehicles[v]
    cost, meters, travel, busy = add_up_legs(s, v)
    violation, totals_cost = evaluate_totals(s, v, meters, travel)
    cost += totals_cost
    violation += time_warp_violation(p, measure_time_warp(s, v))
    violation += duration_violation(p, v, busy)
    if p.features.has_types:
        violation += type_violations(s, v)
    if vehicle.unloading != ANY_ORDER:
        violation += unloading_violations(s, v)
    if violation == 0:
        timing_cost = time_route(s, v, ceiling - cost)
        if timing_cost < inf or ceiling < inf:
            return 0.0, cost + timing_cost
        violation = NO_TIMETABLE
    s.scheduler.group.member_count = 0
    return violation, cost + vehicle.per_second * busy
