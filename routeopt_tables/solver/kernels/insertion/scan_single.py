"""Estimate the positions of one visit on one feasible route.

The visit's own `early`, `late` and `service` must be set for the insertion under way.
"""

from ..constraints.breaks import breaks_before_visit
from ..constraints.loads import added_carrying_cost
from ..constraints.time_windows import open_from
from ..data.search import Search
from ..routes.legs import leg
from ..runtime.jit import kernel
from ..timing.segments import concatenate, head_segment, tail_segment, window_segment
from .candidates import (
    add_candidate,
    added_limit_cost,
    added_time_cost,
    is_ruled_out,
    least_time_cost,
)


@kernel
def scan_single(s: Search, v: int, visit: int, first: int, count: int, is_typed: bool) -> None:
    """Try up to `count` legs from node `first` on. If `is_typed`, `per_leg` forbids some."""
    p = s.problem
    nodes = s.current.nodes
    vehicle = p.vehicles[v]
    features = p.features
    new = nodes[visit]
    has_rules = is_typed or s.insertion.is_ordered
    entry_cost = s.per_vehicle[v].entry_cost
    end = vehicle.end
    following = first
    has_times = features.has_times
    has_segments = features.has_segments
    work = 2
    for _ in range(count):
        after = following
        if after == end:
            break
        before = nodes[after]
        following = before.next
        work += 1
        if has_times:
            if before.early + before.service > new.late:
                break
            if nodes[following].late < new.early + new.service:
                continue
        cost_in, meters_in, travel_in, delay_in = leg(s, v, after, visit)
        cost_out, meters_out, travel_out, delay_out = leg(s, v, visit, following)
        cost = entry_cost + cost_in + cost_out - before.cost
        lag_in = before.service + travel_in + delay_in
        lag_out = new.service + travel_out + delay_out
        shift = lag_in + lag_out - before.lag
        work += 1
        if cost + (least_time_cost(s, v, shift) if has_segments else 0.0) >= s.insertion.bound:
            continue
        if has_rules and is_ruled_out(s, after, visit, is_typed):
            continue
        time = 0
        global_cost = 0.0
        if has_times:
            time = open_from(p, visit, max(before.early + lag_in, new.early))
            if time > new.late or time + lag_out > nodes[following].late:
                continue
        if has_segments:
            offset = s.current.segments[after].offset + lag_in
            offset += breaks_before_visit(s, after, lag_in, visit)
            whole = concatenate(s, head_segment(s, after), window_segment(s, visit, time, offset))
            whole = concatenate(s, whole, tail_segment(s, following, shift))
            time_cost, global_cost = added_time_cost(s, v, whole, shift)
            cost = cost + time_cost + global_cost
            work += 8
        if (features.has_levels or vehicle.has_travel_limits) and cost < s.insertion.bound:
            meters = meters_in + meters_out - before.meters
            travel = travel_in + travel_out - before.travel
            cost += added_limit_cost(s, v, meters, travel, visit, after, -1, -1)
            if vehicle.has_load_costs:
                cost += added_carrying_cost(s, v, visit, after, meters, travel)
            work += 6
        add_candidate(
            s, cost, global_cost, not vehicle.needs_exact_evaluation, v, visit, after, -1, -1
        )
    s.counters.work += work
