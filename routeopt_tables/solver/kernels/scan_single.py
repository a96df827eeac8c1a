"""Screen the positions of one visit on one feasible route.

The visit's own `early`, `late` and `service` must be set for the insertion under way.
"""

from .jit import kernel
from .loads import added_carrying_cost
from .offers import added_limit_cost, added_time_cost, least_time_cost, offer, rest_before
from .routes import leg, open_from
from .spans import head_span, join, tail_span, window_span
from .state import Search


@kernel
def scan_single(s: Search, v: int, visit: int, first: int, count: int, is_barred: bool) -> None:
    """Offer up to `count` legs from node `first` on. If `is_barred`, `per_leg` bars some."""
    p, nodes, control = s.problem, s.now.nodes, s.control
    vehicle, features, new = p.vehicles[v], p.features, nodes[visit]
    entry_cost, end, following = s.per_vehicle[v].entry_cost, vehicle.end, first
    has_times, has_guides, work = features.has_times, features.has_guides, 2
    for _ in range(count):
        after = following
        if after == end:
            break
        before = nodes[after]
        following, work = before.next, work + 1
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
        shift, work = lag_in + lag_out - before.lag, work + 1
        if cost + (least_time_cost(s, v, shift) if has_guides else 0.0) >= control.bound:
            continue
        if is_barred and s.per_leg[after].is_barred:
            continue
        time, span_cost = 0, 0.0
        if has_times:
            time = open_from(p, visit, max(before.early + lag_in, new.early))
            if time > new.late or time + lag_out > nodes[following].late:
                continue
        if has_guides:
            offset = s.now.guides[after].offset + lag_in + rest_before(s, after, lag_in, visit)
            whole = join(s, head_span(s, after), window_span(s, visit, time, offset))
            whole = join(s, whole, tail_span(s, following, shift))
            time_cost, span_cost = added_time_cost(s, v, whole, shift)
            cost, work = cost + time_cost + span_cost, work + 8
        if (features.has_levels or vehicle.has_travel_limits) and cost < control.bound:
            meters = meters_in + meters_out - before.meters
            travel = travel_in + travel_out - before.travel
            cost += added_limit_cost(s, v, meters, travel, visit, after, -1, -1)
            if vehicle.has_load_costs:
                cost += added_carrying_cost(s, v, visit, after, meters, travel)
            work += 6
        offer(s, cost, span_cost, not vehicle.is_priced, v, visit, after, -1, -1)
    control.work += work
