"""Bring a route's sums, segments, cost and times up to date after an edit."""

from math import inf

from ..constraints.global_duration import free_shift
from ..constraints.limits import duration_violation, limit_cost, travel_limit_cost
from ..constraints.loads import route_shortfall, shortfall_price, update_levels
from ..constraints.time_windows import (
    time_warp_violation,
    update_time_bounds,
    update_time_bounds_around,
)
from ..constraints.visits import visit_cost
from ..data.problem import NEVER, ROUTE_TIME
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from ..timing.groups import time_all_routes
from ..timing.segments import update_segments
from .edits import is_used, link
from .evaluation import NO_TIMETABLE, add_up_legs, evaluate_route, evaluate_totals
from .undo_log import touch


@kernel
def adopt_times(s: Search) -> None:
    """Give the routes in the scheduler the times that it found, and correct their costs."""
    p = s.problem
    scheduler = s.scheduler
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        v = member.vehicle
        route = s.current.routes[v]
        touch(s, v)
        for index in range(member.first, member.last + 1):
            event = scheduler.events[index]
            s.current.segments[event.node].time = event.best_time
        for index in range(p.vehicles[v].first_break, p.vehicles[v].end_break):
            placement = scheduler.placements[index]
            s.current.breaks[index].start = placement.best_start
            s.current.breaks[index].length = placement.best_end - placement.best_start
        route.cost += member.best_cost - route.timing_cost
        route.timing_cost = member.best_cost
        route.latest_start = scheduler.events[member.first].best_time
        route.earliest_end = scheduler.events[member.last].best_time
        route.duration = route.earliest_end - route.latest_start
        if p.features.global_duration_rate > 0:
            route.latest_start += free_shift(s, member_index)
        if p.features.has_segments:
            update_segments(s, v, True)


@kernel
def update_sums(s: Search, v: int) -> int:
    """Work out a route's sums and the bounds of its times anew. Returns its time warp."""
    route = s.current.routes[v]
    route.legs_cost, route.meters, route.travel, route.busy = add_up_legs(s, v)
    if not s.problem.features.has_times:
        return 0
    s.counters.work += route.size
    return update_time_bounds(s, v)


@inlined
def _count_leg(s: Search, v: int, source: int, sign: int) -> None:
    route = s.current.routes[v]
    node = s.current.nodes[source]
    route.legs_cost += sign * node.cost
    route.meters += sign * node.meters
    route.travel += sign * node.travel
    route.busy += sign * node.lag


@kernel
def link_and_update_sums(s: Search, v: int, visit: int, after: int) -> None:
    """A quicker `link` and `update_sums`, for a visit that keeps its route on time."""
    _count_leg(s, v, after, -1)
    link(s, v, visit, after)
    _count_leg(s, v, after, 1)
    _count_leg(s, v, visit, 1)
    if s.problem.features.has_visit_costs:
        s.current.routes[v].legs_cost += visit_cost(s.problem, v, visit)
    if s.problem.features.has_times:
        update_time_bounds_around(s, v, visit)


@inlined
def _evaluate_from_sums(s: Search, v: int, time_warp: int) -> tuple[float, float]:
    """The violation and cost of a route whose shortest timetable is its cheapest."""
    p = s.problem
    route = s.current.routes[v]
    violation, cost = evaluate_totals(s, v, route.meters, route.travel)
    violation += time_warp_violation(p, time_warp)
    route.timing_cost = 0.0
    if p.features.has_segments:
        update_segments(s, v, False)
        whole = s.current.segments[p.vehicles[v].end]
        route.duration = whole.offset + route.wait
        route.latest_start = whole.head_closes
        route.earliest_end = whole.head_opens + whole.offset
        route.timing_cost = p.vehicles[v].per_second * route.duration
        route.timing_cost += limit_cost(p, v, ROUTE_TIME, route.duration)
        violation += duration_violation(p, v, route.duration)
    return violation, cost + (route.legs_cost + route.timing_cost)


@inlined
def _evaluate_and_time(s: Search, v: int, known_cost: float, is_timed: bool) -> tuple[float, float]:
    """The violation and cost of a route that needs exact evaluation."""
    vehicle = s.problem.vehicles[v]
    route = s.current.routes[v]
    violation, cost = 0.0, known_cost
    if not is_timed:
        violation, cost = evaluate_route(s, v, known_cost + 1e-9 * (1 + abs(known_cost)))
    if cost == inf:
        violation += NO_TIMETABLE
    if violation > 0:
        update_segments(s, v, False)
        without_waits = route.legs_cost + vehicle.fixed_cost + vehicle.per_second * route.busy
        return violation, min(cost, without_waits)
    # The cost includes what new times add to the other routes of the group. They bear that.
    for member_index in range(1, s.scheduler.group.member_count):
        member = s.scheduler.members[member_index]
        cost -= member.best_cost - s.current.routes[member.vehicle].timing_cost
    adopt_times(s)
    return 0.0, cost


@kernel
def update_cost(s: Search, v: int, time_warp: int, known_cost: float, is_timed: bool) -> None:
    """Bring a route's segments, cost and times into line with its sums and bounds.

    `known_cost` is its cost if an evaluation has found it feasible, else infinite. If it
    `is_timed`, the scheduler still holds the times of that evaluation.
    """
    p = s.problem
    route = s.current.routes[v]
    vehicle = p.vehicles[v]
    should_drive = route.size > 0 or vehicle.is_always_used
    s.counters.work += 10
    if p.features.has_levels:
        update_levels(s, v)
        s.counters.work += 2 * route.size * p.demands.shape[1]
    if vehicle.needs_exact_evaluation and should_drive:
        violation, cost = _evaluate_and_time(s, v, known_cost, is_timed)
    else:
        violation, cost = _evaluate_from_sums(s, v, time_warp)
    route.violation = violation
    route.cost = cost
    if p.features.has_shortfalls:
        route.shortfall = route_shortfall(s, v)
        route.shortfall_cost = shortfall_price(s, v) * route.shortfall
    route.is_left_idle = False
    route.opening_cost = 0.0
    if route.size == 0:
        route.opening_cost = vehicle.fixed_cost
        route.is_left_idle = violation > 0 if should_drive else vehicle.must_serve
        if route.is_left_idle or not should_drive:
            route.violation = route.cost = 0.0
            limits_cost = travel_limit_cost(p, v, route.meters, route.travel)
            route.opening_cost += route.legs_cost + limits_cost


@inlined
def update_route(s: Search, v: int) -> None:
    """Bring a route up to date after any edits."""
    update_cost(s, v, update_sums(s, v), inf, False)


@inlined
def is_timed_jointly(s: Search) -> bool:
    """Whether the routes' times depend on each other, and are all worked out after each move."""
    features = s.problem.features
    are_routes_tied = features.has_precedences or features.global_duration_rate > 0
    return are_routes_tied and s.params.timing.is_joint


@kernel
def retime_all_routes(s: Search) -> bool:
    """Give all routes the times that are cheapest together. False if none are found as cheap."""
    present = s.problem.features.global_duration_rate * s.global_duration.seconds
    for v in range(len(s.current.routes)):
        if is_used(s, v):
            present += s.current.routes[v].timing_cost
    if not time_all_routes(s, present + 1e-9 * (1 + present)):
        return False
    adopt_times(s)
    scheduler = s.scheduler
    first, last = NEVER, 0
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        first = min(first, scheduler.events[member.first].best_time)
        last = max(last, scheduler.events[member.last].best_time)
    s.global_duration.seconds = max(0, last - first)
    return True
