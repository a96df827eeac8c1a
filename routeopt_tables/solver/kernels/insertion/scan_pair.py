"""Estimate the positions of a pickup and its delivery on one feasible route.

Each visit's own `early`, `late` and `service` must be set for the insertion under way.
"""

from math import inf
from typing import NamedTuple

from numba import int64

from ..constraints.breaks import breaks_before_visit
from ..constraints.loads import added_carrying_cost, can_carry_past
from ..constraints.precedence import closes_cycle
from ..constraints.ride_limits import ride_limit
from ..constraints.time_windows import open_from
from ..constraints.unloading import pairs_ahead
from ..data.problem import ANY_ORDER, NEVER
from ..data.search import Search
from ..routes.legs import leg
from ..runtime.jit import inlined, kernel
from ..timing.segments import (
    Segment,
    concatenate,
    head_segment,
    node_segment,
    tail_segment,
    window_segment,
)
from .candidates import (
    add_candidate,
    added_limit_cost,
    added_time_cost,
    is_ruled_out,
    least_time_cost,
)


class _Pickup(NamedTuple):
    """A pickup at one position, and what its detour adds to the route."""

    visit: int
    after: int
    time: int
    lag_out: int
    shift: int
    travel: int
    aboard: int  # the pairs that are already on the vehicle
    meters: float
    cost: float


@kernel
def _may_deliver_in(s: Search, after: int, following: int, is_typed: bool) -> bool:
    """Whether type and precedence rules allow the delivery between these nodes."""
    if is_typed and s.per_leg[after].forbids_delivery:
        return False
    return not (s.insertion.is_ordered and closes_cycle(s, after, following, True))


@inlined
def _measure_deliveries(s: Search, v: int, delivery: int, head: int, is_typed: bool) -> None:
    """Note the delivery's detour in each leg, and the least from there on, hourly pay included."""
    nodes = s.current.nodes
    new = s.current.nodes[delivery]
    features = s.problem.features
    following = s.problem.vehicles[v].end
    has_rules = is_typed or s.insertion.is_ordered
    least = inf
    per_second = s.problem.vehicles[v].per_second
    work = 0
    while following != head:
        after = nodes[following].previous
        before = nodes[after]
        scratch = s.per_leg[after]
        latest = nodes[following].late
        scratch.detour = inf
        is_open = (before.early + before.service <= new.late) & (latest >= new.early + new.service)
        is_allowed = not has_rules or _may_deliver_in(s, after, following, is_typed)
        if is_allowed and (is_open or not features.has_times):
            cost_in, meters_in, travel_in, delay_in = leg(s, v, after, delivery)
            cost_out, meters_out, travel_out, delay_out = leg(s, v, delivery, following)
            scratch.meters = meters_in + meters_out - before.meters
            scratch.travel = travel_in + travel_out - before.travel
            scratch.lag_in = before.service + travel_in + delay_in
            scratch.lag_out = new.service + travel_out + delay_out
            time = max(before.early + scratch.lag_in, new.early)
            is_late = (time > new.late) | (time + scratch.lag_out > latest)
            if not (is_late and features.has_times and features.is_metric):
                scratch.detour = cost_in + cost_out - before.cost
                least = min(
                    least,
                    scratch.detour + per_second * (scratch.lag_in + scratch.lag_out - before.lag),
                )
            work += 3
        scratch.least_detour = least
        following = after
    s.counters.work += work


@kernel
def _add_pair(
    s: Search,
    v: int,
    pickup: _Pickup,
    delivery: int,
    after: int,
    segment: Segment,
    following: int,
    cost: float,
    shift: int,
    meters: float,
    travel: int,
) -> None:
    """Shortlist a pair of positions that is on time. `segment` runs up to and with the delivery."""
    p = s.problem
    vehicle = s.problem.vehicles[v]
    global_cost = 0.0
    s.counters.work += 12
    if p.features.has_segments:
        whole = concatenate(s, segment, tail_segment(s, following, shift))
        time_cost, global_cost = added_time_cost(s, v, whole, shift)
        cost += time_cost + global_cost
    if cost < s.insertion.bound:
        cost += added_limit_cost(s, v, meters, travel, pickup.visit, pickup.after, delivery, after)
        if vehicle.has_load_costs:
            cost += added_carrying_cost(
                s, v, pickup.visit, pickup.after, pickup.meters, pickup.travel
            )
            leg_start = s.current.nodes[following].previous
            meters, travel = meters - pickup.meters, travel - pickup.travel
            cost += added_carrying_cost(s, v, delivery, leg_start, meters, travel)
        add_candidate(
            s,
            cost,
            global_cost,
            not vehicle.needs_exact_evaluation,
            v,
            pickup.visit,
            pickup.after,
            delivery,
            after,
        )


@inlined
def _arrival(s: Search, delivery: int, time: int, lag_out: int, following: int) -> int:
    """When the delivery starts if the vehicle comes at `time`; -1 if that is too late."""
    if not s.problem.features.has_times:
        return 0
    new = s.current.nodes[delivery]
    time = open_from(s.problem, delivery, max(time, new.early))
    return time if time <= new.late and time + lag_out <= s.current.nodes[following].late else -1


@inlined
def _deliver_at_once(
    s: Search,
    v: int,
    pickup: _Pickup,
    delivery: int,
    segment: Segment,
    offset: int,
    longest_ride: int,
) -> None:
    """Try the delivery right behind its pickup, in place of the leg that leaves that."""
    nodes = s.current.nodes
    following = nodes[pickup.after].next
    cost_old, meters_old, travel_old, _ = leg(s, v, pickup.visit, following)
    cost_in, meters_in, travel_in, delay_in = leg(s, v, pickup.visit, delivery)
    cost_out, meters_out, travel_out, delay_out = leg(s, v, delivery, following)
    lag_in = nodes[pickup.visit].service + travel_in + delay_in
    lag_out = nodes[delivery].service + travel_out + delay_out
    cost = pickup.cost - cost_old + cost_in + cost_out
    shift = pickup.shift - pickup.lag_out + lag_in + lag_out
    if lag_in > longest_ride or cost + least_time_cost(s, v, shift) >= s.insertion.bound:
        return
    arrival = _arrival(s, delivery, pickup.time + lag_in, lag_out, following)
    if arrival >= 0:
        if s.problem.features.has_segments:
            segment = concatenate(s, segment, window_segment(s, delivery, arrival, offset + lag_in))
        meters = pickup.meters - meters_old + meters_in + meters_out
        travel = pickup.travel - travel_old + travel_in + travel_out
        _add_pair(
            s, v, pickup, delivery, pickup.visit, segment, following, cost, shift, meters, travel
        )


@kernel
def _deliver_later(
    s: Search,
    v: int,
    pickup: _Pickup,
    delivery: int,
    segment: Segment,
    longest_ride: int,
    is_typed: bool,
) -> None:
    """Try the delivery behind each later node, for as long as the shipment can stay aboard."""
    p = s.problem
    nodes = s.current.nodes
    vehicle = p.vehicles[v]
    features = p.features
    after = nodes[pickup.after].next
    time = pickup.time + pickup.lag_out
    ridden = pickup.lag_out
    loaded = 0
    unloaded = 0
    floor = least_time_cost(s, v, pickup.shift)
    least = pickup.cost + vehicle.per_second * (pickup.shift - s.current.routes[v].wait)
    work = 0
    while after != vehicle.end and ridden <= longest_ride:
        before = nodes[after]
        scratch = s.per_leg[after]
        work += 2
        if least + scratch.least_detour >= s.insertion.bound or (is_typed and scratch.is_forbidden):
            break
        if features.has_times:
            time = open_from(p, after, max(time, before.earliest))
            if time > before.late:
                break
        if features.has_levels and not can_carry_past(s, v, pickup.visit, pickup.after, after):
            break
        is_in_turn = True
        if vehicle.unloading != ANY_ORDER:
            visit = p.visits[after]
            loaded += visit.is_paired and visit.is_pickup
            unloaded += visit.is_paired and not visit.is_pickup
            allowed = pairs_ahead(p, v, pickup.aboard, loaded)
            if unloaded > allowed:
                break
            is_in_turn = unloaded == allowed
        if features.has_segments:
            segment = concatenate(s, segment, node_segment(s, after, pickup.shift))
        cost = pickup.cost + scratch.detour
        if (
            is_in_turn
            and cost + floor < s.insertion.bound
            and ridden + scratch.lag_in <= longest_ride
        ):
            shift = pickup.shift + scratch.lag_in + scratch.lag_out - before.lag
            arrival = _arrival(s, delivery, time + scratch.lag_in, scratch.lag_out, before.next)
            if arrival >= 0 and cost + least_time_cost(s, v, shift) < s.insertion.bound:
                whole = segment
                if features.has_segments:
                    offset = s.current.segments[after].offset + pickup.shift + scratch.lag_in
                    offset += breaks_before_visit(s, after, scratch.lag_in, delivery)
                    whole = concatenate(s, segment, window_segment(s, delivery, arrival, offset))
                meters, travel = pickup.meters + scratch.meters, pickup.travel + scratch.travel
                _add_pair(
                    s, v, pickup, delivery, after, whole, before.next, cost, shift, meters, travel
                )
        time += before.lag
        ridden += before.lag
        after = before.next
    s.counters.work += work


@kernel
def scan_pair(s: Search, v: int, first: int, delivery: int, head: int, is_typed: bool) -> None:
    """Try the positions behind node `head`. If `is_typed`, `per_leg` forbids some legs."""
    p = s.problem
    nodes = s.current.nodes
    vehicle = p.vehicles[v]
    features = p.features
    new = nodes[first]
    has_rules = is_typed or s.insertion.is_ordered
    s.counters.work += 10 + s.current.routes[v].size
    # Under the triangle inequality, a pair costs at least one visit's detour and the other's stay.
    least_stay = new.service - s.current.routes[v].wait
    least = s.per_vehicle[v].entry_cost + vehicle.per_second * least_stay
    _measure_deliveries(s, v, delivery, head, is_typed)
    has_ride_limit = p.shipments[p.visits[first].shipment].has_ride_limit
    longest_ride = ride_limit(s, v, first, delivery) if has_ride_limit else 4 * NEVER
    following = vehicle.start
    aboard = 0
    is_past_head = False
    work = 0
    while following != vehicle.end:
        after = following
        before = nodes[following]
        following = before.next
        is_past_head = is_past_head or after == head
        if vehicle.unloading != ANY_ORDER and p.visits[after].is_paired:
            aboard += 1 if p.visits[after].is_pickup else -1
        if not is_past_head or (has_rules and is_ruled_out(s, after, first, is_typed)):
            continue
        if features.is_metric and least + s.per_leg[after].least_detour >= s.insertion.bound:
            break
        if features.has_times:
            if before.early + before.service > new.late:
                break
            if nodes[following].late < new.early + new.service:
                continue
        cost_in, meters_in, travel_in, delay_in = leg(s, v, after, first)
        lag_in = before.service + travel_in + delay_in
        time = 0
        work += 4
        if features.has_times:
            time = open_from(p, first, max(before.early + lag_in, new.early))
            if time > new.late:
                continue
        if features.has_levels and not can_carry_past(s, v, first, after, after):
            continue
        cost_out, meters_out, travel_out, delay_out = leg(s, v, first, following)
        lag_out = new.service + travel_out + delay_out
        cost_in += s.per_vehicle[v].entry_cost
        pickup = _Pickup(
            first,
            int64(after),
            time,
            lag_out,
            lag_in + lag_out - before.lag,
            travel_in + travel_out - before.travel,
            aboard,
            meters_in + meters_out - before.meters,
            cost_in + cost_out - before.cost,
        )
        floor = pickup.cost + least_time_cost(s, v, pickup.shift + nodes[delivery].service)
        if features.is_metric and floor >= s.insertion.bound:
            continue
        segment = Segment(0.0, 0.0, 0.0, 0.0, 0.0)
        offset = 0
        if features.has_segments:
            offset = s.current.segments[after].offset + lag_in
            offset += breaks_before_visit(s, after, lag_in, first)
            segment = concatenate(s, head_segment(s, after), window_segment(s, first, time, offset))
            if features.is_metric and pickup.cost + segment.warp_cost >= s.insertion.bound:
                continue
        may_fit = s.per_leg[after].detour < inf or s.move.tries_all_routes or not features.is_metric
        if (
            may_fit
            and pairs_ahead(p, v, aboard, 0) == 0
            and (not has_rules or _may_deliver_in(s, after, following, is_typed))
        ):
            _deliver_at_once(s, v, pickup, delivery, segment, offset, longest_ride)
        if following != vehicle.end:
            _deliver_later(s, v, pickup, delivery, segment, longest_ride, is_typed)
    s.counters.work += work
