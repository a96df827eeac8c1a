"""Screen the positions of a pickup and its delivery on one feasible route.

Each visit's own `early`, `late` and `service` must be set for the insertion under way.
"""

from math import inf
from typing import NamedTuple

from numba import int64

from .jit import inlined, kernel
from .loads import added_carrying_cost, can_carry_past
from .offers import added_limit_cost, added_time_cost, least_time_cost, offer, rest_before
from .problem import ANY_ORDER, LAST_IN_FIRST_OUT, NEVER
from .routes import leg, open_from
from .spans import Span, head_span, join, stop_span, tail_span, window_span
from .state import Search
from .timing.events import ride_limit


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
def _measure_deliveries(s: Search, v: int, delivery: int, head: int) -> None:
    """Note the delivery's detour in each leg, and the least from there on, hourly pay included."""
    nodes, new, features = s.now.nodes, s.now.nodes[delivery], s.problem.features
    following, least, per_second = s.problem.vehicles[v].end, inf, s.problem.vehicles[v].per_second
    while following != head:
        after = nodes[following].previous
        before, note, latest = nodes[after], s.per_leg[after], nodes[following].late
        note.detour = inf
        is_open = (before.early + before.service <= new.late) & (latest >= new.early + new.service)
        if is_open or not features.has_times:
            cost_in, meters_in, travel_in, delay_in = leg(s, v, after, delivery)
            cost_out, meters_out, travel_out, delay_out = leg(s, v, delivery, following)
            note.meters = meters_in + meters_out - before.meters
            note.travel = travel_in + travel_out - before.travel
            note.lag_in = before.service + travel_in + delay_in
            note.lag_out = new.service + travel_out + delay_out
            time = max(before.early + note.lag_in, new.early)
            is_late = (time > new.late) | (time + note.lag_out > latest)
            if not (is_late and features.has_times and features.is_metric):
                note.detour = cost_in + cost_out - before.cost
                least = min(
                    least, note.detour + per_second * (note.lag_in + note.lag_out - before.lag)
                )
            s.control.work += 3
        note.least_detour, following = least, after


@kernel
def _finish(
    s: Search,
    v: int,
    pickup: _Pickup,
    delivery: int,
    after: int,
    span: Span,
    following: int,
    cost: float,
    shift: int,
    meters: float,
    travel: int,
) -> None:
    """Offer a pair of positions that is in time. `span` runs up to and with the delivery."""
    p, vehicle, span_cost = s.problem, s.problem.vehicles[v], 0.0
    s.control.work += 12
    if p.features.has_guides:
        whole = join(s, span, tail_span(s, following, shift))
        time_cost, span_cost = added_time_cost(s, v, whole, shift)
        cost += time_cost + span_cost
    if cost < s.control.bound:
        cost += added_limit_cost(s, v, meters, travel, pickup.visit, pickup.after, delivery, after)
        if vehicle.has_load_costs:
            cost += added_carrying_cost(
                s, v, pickup.visit, pickup.after, pickup.meters, pickup.travel
            )
            leg_start = s.now.nodes[following].previous
            meters, travel = meters - pickup.meters, travel - pickup.travel
            cost += added_carrying_cost(s, v, delivery, leg_start, meters, travel)
        offer(
            s,
            cost,
            span_cost,
            not vehicle.is_priced,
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
    new = s.now.nodes[delivery]
    time = open_from(s.problem, delivery, max(time, new.early))
    return time if time <= new.late and time + lag_out <= s.now.nodes[following].late else -1


@inlined
def _deliver_at_once(
    s: Search, v: int, pickup: _Pickup, delivery: int, span: Span, offset: int, ride: int
) -> None:
    """Try the delivery right behind its pickup, in place of the leg that leaves that."""
    nodes = s.now.nodes
    following = nodes[pickup.after].next
    cost_old, meters_old, travel_old, _ = leg(s, v, pickup.visit, following)
    cost_in, meters_in, travel_in, delay_in = leg(s, v, pickup.visit, delivery)
    cost_out, meters_out, travel_out, delay_out = leg(s, v, delivery, following)
    lag_in = nodes[pickup.visit].service + travel_in + delay_in
    lag_out = nodes[delivery].service + travel_out + delay_out
    cost = pickup.cost - cost_old + cost_in + cost_out
    shift = pickup.shift - pickup.lag_out + lag_in + lag_out
    if lag_in > ride or cost + least_time_cost(s, v, shift) >= s.control.bound:
        return
    arrival = _arrival(s, delivery, pickup.time + lag_in, lag_out, following)
    if arrival >= 0:
        if s.problem.features.has_guides:
            span = join(s, span, window_span(s, delivery, arrival, offset + lag_in))
        meters = pickup.meters - meters_old + meters_in + meters_out
        travel = pickup.travel - travel_old + travel_in + travel_out
        _finish(s, v, pickup, delivery, pickup.visit, span, following, cost, shift, meters, travel)


@kernel
def _deliver_later(
    s: Search, v: int, pickup: _Pickup, delivery: int, span: Span, ride: int, is_barred: bool
) -> None:
    """Try the delivery behind each later node, for as long as the shipment can stay aboard."""
    p, nodes, control = s.problem, s.now.nodes, s.control
    vehicle, features = p.vehicles[v], p.features
    after, time, ridden = nodes[pickup.after].next, pickup.time + pickup.lag_out, pickup.lag_out
    loaded, unloaded = 0, 0
    floor = least_time_cost(s, v, pickup.shift)
    least = pickup.cost + vehicle.per_second * (pickup.shift - s.now.routes[v].wait)
    while after != vehicle.end and ridden <= ride:
        before, note = nodes[after], s.per_leg[after]
        control.work += 2
        if least + note.least_detour >= control.bound or (is_barred and note.is_barred):
            return
        if features.has_times:
            time = open_from(p, after, max(time, before.earliest))
            if time > before.late:
                return
        if features.has_levels and not can_carry_past(s, v, pickup.visit, pickup.after, after):
            return
        is_in_turn = True
        if vehicle.unloading != ANY_ORDER:
            visit = p.visits[after]
            loaded += visit.is_paired and visit.is_pickup
            unloaded += visit.is_paired and not visit.is_pickup
            allowed = loaded if vehicle.unloading == LAST_IN_FIRST_OUT else pickup.aboard
            if unloaded > allowed:
                return
            is_in_turn = unloaded == allowed
        if features.has_guides:
            span = join(s, span, stop_span(s, after, pickup.shift))
        cost = pickup.cost + note.detour
        if is_in_turn and cost + floor < control.bound and ridden + note.lag_in <= ride:
            shift = pickup.shift + note.lag_in + note.lag_out - before.lag
            arrival = _arrival(s, delivery, time + note.lag_in, note.lag_out, before.next)
            if arrival >= 0 and cost + least_time_cost(s, v, shift) < control.bound:
                whole = span
                if features.has_guides:
                    offset = s.now.guides[after].offset + pickup.shift + note.lag_in
                    offset += rest_before(s, after, note.lag_in, delivery)
                    whole = join(s, span, window_span(s, delivery, arrival, offset))
                meters, travel = pickup.meters + note.meters, pickup.travel + note.travel
                _finish(
                    s, v, pickup, delivery, after, whole, before.next, cost, shift, meters, travel
                )
        time, ridden, after = time + before.lag, ridden + before.lag, before.next


@kernel
def scan_pair(s: Search, v: int, first: int, delivery: int, head: int, is_barred: bool) -> None:
    """Offer the positions behind node `head`. If `is_barred`, `per_leg` bars some legs."""
    p, nodes, control = s.problem, s.now.nodes, s.control
    vehicle, features, new = p.vehicles[v], p.features, nodes[first]
    control.work += 10 + s.now.routes[v].size
    # Without shortcuts, a pair costs at least the detour of one visit and the stay at the other.
    least = s.per_vehicle[v].entry_cost + vehicle.per_second * (new.service - s.now.routes[v].wait)
    _measure_deliveries(s, v, delivery, head)
    has_ride_limit = p.shipments[p.visits[first].shipment].has_ride_limit
    ride = ride_limit(s, v, first, delivery) if has_ride_limit else 4 * NEVER
    following, aboard, is_past_head = vehicle.start, 0, False
    while following != vehicle.end:
        after, before = following, nodes[following]
        following, is_past_head = before.next, is_past_head or after == head
        if vehicle.unloading != ANY_ORDER and p.visits[after].is_paired:
            aboard += 1 if p.visits[after].is_pickup else -1
        if not is_past_head or (is_barred and s.per_leg[after].is_barred):
            continue
        if features.is_metric and least + s.per_leg[after].least_detour >= control.bound:
            break
        if features.has_times:
            if before.early + before.service > new.late:
                break
            if nodes[following].late < new.early + new.service:
                continue
        cost_in, meters_in, travel_in, delay_in = leg(s, v, after, first)
        lag_in, time = before.service + travel_in + delay_in, 0
        control.work += 4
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
        if features.is_metric and floor >= control.bound:
            continue
        span, offset = Span(0.0, 0.0, 0.0, 0.0, 0.0), 0
        if features.has_guides:
            offset = s.now.guides[after].offset + lag_in + rest_before(s, after, lag_in, first)
            span = join(s, head_span(s, after), window_span(s, first, time, offset))
            if features.is_metric and pickup.cost + span.strain >= control.bound:
                continue
        may_fit = s.per_leg[after].detour < inf or control.is_thorough or not features.is_metric
        if may_fit and (aboard == 0 or vehicle.unloading == LAST_IN_FIRST_OUT):
            _deliver_at_once(s, v, pickup, delivery, span, offset, ride)
        if following != vehicle.end:
            _deliver_later(s, v, pickup, delivery, span, ride, is_barred)
