"""Hard and soft limits on a route's duration, travel time and distance."""

from math import inf

from ..data.problem import DISTANCE, ROUTE_TIME, TRAVEL_TIME, Problem
from ..data.scheduler import add_arc
from ..data.search import Search
from ..runtime.jit import inlined, kernel


@inlined
def excess(amount: float, limit: float) -> float:
    """By what share a hard limit is broken."""
    return (amount - limit) / (abs(amount) + abs(limit)) if amount > limit else 0.0


@kernel
def limit_cost(p: Problem, v: int, which: int, amount: float) -> float:
    """The cost of a duration or distance over its soft limits."""
    limit = p.limits[v, which]
    over = max(0.0, amount - limit.square_from)
    return limit.rate * max(0.0, amount - limit.soft) + limit.square_rate * over * over


@inlined
def duration_violation(p: Problem, v: int, duration: int) -> float:
    return excess(duration, p.limits[v, ROUTE_TIME].hard)


@inlined
def add_duration_arc(s: Search, member_index: int) -> None:
    """Hold a route that is being timed to its hard limit."""
    member = s.scheduler.members[member_index]
    longest = s.problem.limits[member.vehicle, ROUTE_TIME].hard
    if longest < s.problem.features.horizon:
        add_arc(s.scheduler, member.last, member.first, -int(longest))


@inlined
def travel_violation(p: Problem, v: int, meters: float, travel: int) -> float:
    too_far = excess(meters, p.limits[v, DISTANCE].hard)
    return too_far + excess(travel, p.limits[v, TRAVEL_TIME].hard)


@kernel
def travel_limit_cost(p: Problem, v: int, meters: float, travel: int) -> float:
    return limit_cost(p, v, DISTANCE, meters) + limit_cost(p, v, TRAVEL_TIME, travel)


@inlined
def added_travel_limit_cost(s: Search, v: int, added_meters: float, added_travel: int) -> float:
    """The rise in the cost of the soft limits with this detour; infinite past a hard limit."""
    p = s.problem
    route = s.current.routes[v]
    meters = route.meters + added_meters
    travel = route.travel + added_travel
    if meters > p.limits[v, DISTANCE].hard or travel > p.limits[v, TRAVEL_TIME].hard:
        return inf
    present = travel_limit_cost(p, v, route.meters, route.travel)
    return travel_limit_cost(p, v, meters, travel) - present
