"""Choose a move and do its first half, which leaves shipments in the pool."""

from .chance import below, uniform
from .jit import inlined, kernel
from .pool import (
    add_to_pool,
    chain_pool,
    is_movable,
    pool_end,
    pool_escorts,
    pool_late,
    pool_nearest,
    pool_route,
    sort_pool,
)
from .probes import splice_near
from .routes import spare
from .ruin import remove_string, ruin_around
from .splices import exchange_tails, is_free
from .state import Search
from .summaries import measure_global_span
from .upkeep import refresh

_BLINK_RATE = 0.01  # of overlooking a position, so that insertion is not quite greedy
_SWEEP_JITTER = 32
_MOST_WAITING = 10
_MOST_ESCORTS = 6
_MOST_REPAIRS = 3
_MOST_LATE = 12
_MOST_TRIMMED = 40
_HASTY_SHORTLIST = 2  # once it is full, its last offer bounds the scans
_UNTRIMMED, _LONG_ROUTE = 30, 120  # visits; plain ruin shortens a short route well enough

# The chances of the moves that plain ruin and greedy insertion cannot stand in for.
_OPEN_CHANCE = 0.02  # start a vehicle that pays off only with several shipments
_CROWD_CHANCE = 0.1  # and then offer it a whole neighbourhood
_CLOSE_CHANCE = 0.01  # empty a route
_REOPEN_CHANCE = 0.3  # and then allow another to be started
_TRIM_CHANCE = 0.08  # shorten a long, paid route by taking its last or first visits away
_SWAP_CHANCE = 0.05  # give a route another kind of vehicle
_SPLICE_CHANCE = 0.35  # look for tails to exchange or a stretch to reverse
_LATE_CHANCE = 0.4  # and then let them make visits late, which are pooled
_BARE_SPLICE_CHANCE = 0.3  # or leave out the ruin
_GENEROUS_CHANCE = 0.2  # serve a few shipments that do not pay for themselves alone
_ESCORT_CHANCE = 0.3  # bring a shipment and the company that it needs to one route
_WILD_CHANCE = 0.4  # in a tiny model, insert with no regard for the rules until the end
_CHAIN_CHANCE = 0.3  # and then, where legs are closed, in the order of a walk
_THOROUGH_CHANCE = 0.02  # try every route, not only the near ones
_HASTY_CHANCE = 0.8  # price only the likeliest few positions
_WAITING_CHANCE = 0.1  # retry the waiting shipments; when squeezing, every move does
_RANDOM_ORDER_CHANCE = 0.36
_URGENCY_CHANCE = 0.7  # insert first what must be served


@inlined
def _pick_seed(s: Search) -> int:
    p, control = s.problem, s.control
    urgency = 1.0 if control.is_squeezing else _WAITING_CHANCE
    if control.waiting_count and uniform(s) < urgency / 2:
        shipment = p.shipments[s.waiting[below(s, control.waiting_count)]]
        return shipment.first_pickup + below(s, shipment.end_visit - shipment.first_pickup)
    # Sweeping over the map keeps the legs in use in the processor's cache.
    control.sweep = control.sweep + 1 if control.sweep + 1 < control.seed_count else 0
    return s.seeds[(control.sweep + below(s, _SWEEP_JITTER)) % control.seed_count]


@kernel
def _pick_vehicle(s: Search, seed: int, is_empty: bool) -> int:
    """A spare vehicle, or that of a route near the seed; -1 if the try finds none."""
    if is_empty:
        return spare(s, below(s, len(s.spares)))
    rank = int(uniform(s) ** 2 * s.problem.neighbours.shape[1])
    v = s.now.nodes[s.problem.neighbours[seed, rank]].route
    return v if v >= 0 and s.per_vehicle[v].is_owned else -1


@kernel
def _swap_vehicle(s: Search, v: int, seed: int) -> None:
    vehicles, other = s.problem.vehicles, _pick_vehicle(s, seed, uniform(s) < 0.5)
    differs = other >= 0 and vehicles[other].kind != vehicles[v].kind
    if differs and is_free(s, v) and is_free(s, other):
        exchange_tails(s, v, vehicles[v].start, other, vehicles[other].start)


@kernel
def _force_seed(s: Search, seed: int, is_empty: bool) -> None:
    """Pool the seed's shipment and its escorts, to go first and to one vehicle."""
    control, index = s.control, s.problem.visits[seed].shipment
    v = _pick_vehicle(s, seed, is_empty)
    if v >= 0 and is_movable(s, index):
        add_to_pool(s, index)
        if s.problem.shipments[index].needs_escort:
            pool_escorts(s, _MOST_ESCORTS)
        control.forced_vehicle, control.forced_count = v, control.pool_count
        if uniform(s) < _CROWD_CHANCE:
            pool_nearest(s, seed, below(s, s.problem.neighbours.shape[1] + _MOST_WAITING))


@kernel
def _refresh_touched(s: Search) -> None:
    """Refresh every touched route. One that a splice has broken loses a few strings more."""
    control, p = s.control, s.problem
    control.broken_count = 0
    for index in range(control.touched_count):
        v = s.touched[index]
        route = s.now.routes[v]
        refresh(s, v)
        for _ in range(_MOST_REPAIRS * (control.is_spliced and route.violation > 0)):
            if route.violation > 0:
                node = s.now.nodes[p.vehicles[v].start].next
                for _ in range(below(s, route.size)):
                    node = s.now.nodes[node].next
                remove_string(s, node, 2.0 + route.size / 4)
                refresh(s, v)
        control.broken_count += route.violation > 0
    if p.features.span_rate > 0:
        measure_global_span(s)


@inlined
def begin_move(s: Search) -> None:
    control = s.control
    control.forced_count, control.forced_vehicle, control.broken_count = 0, -1, 0
    control.may_open, control.is_wild, control.is_spliced = True, False, False
    control.blink_rate, control.is_thorough = _BLINK_RATE, s.problem.features.is_tiny
    control.is_building, control.shortlist = False, len(s.offers) - 1


@inlined
def _disturb(s: Search, seed: int, temperature: float) -> None:
    """Now and then, do what ruin and greedy insertion would never do by themselves."""
    p, control = s.problem, s.control
    index, v = p.visits[seed].shipment, s.now.nodes[seed].route
    boost = 4 if p.features.is_tiny else 1
    shortness = 10 / max(10, s.now.routes[v].size)  # whole-route moves cost by the length
    needs_company = p.shipments[index].needs_escort or s.per_shipment[index].is_lonely
    is_paid = p.vehicles[v].per_second + p.features.span_rate > 0
    length = min(1.0, (s.now.routes[v].size - _UNTRIMMED) / (_LONG_ROUTE - _UNTRIMMED))
    is_wild = p.features.is_tiny and uniform(s) < _WILD_CHANCE
    if is_wild or (needs_company and uniform(s) < _ESCORT_CHANCE):
        _force_seed(s, seed, uniform(s) < 0.5)
        control.is_wild = control.forced_vehicle >= 0
    elif uniform(s) < boost * _OPEN_CHANCE:
        _force_seed(s, seed, True)
    elif v < 0:
        return
    elif uniform(s) < boost * _CLOSE_CHANCE * shortness:
        pool_route(s, v)
        control.may_open = uniform(s) < _REOPEN_CHANCE
    elif is_paid and uniform(s) < _TRIM_CHANCE * length:
        start = p.visits[p.vehicles[v].start]
        is_tail = start.earliest == start.latest or uniform(s) < 0.5
        pool_end(s, v, 1 + int(uniform(s) ** 2 * _MOST_TRIMMED), is_tail)
    elif len(s.spares) > 1 and uniform(s) < boost * _SWAP_CHANCE * shortness:
        _swap_vehicle(s, v, seed)
        control.is_spliced = control.touched_count > 0
    elif uniform(s) < _SPLICE_CHANCE:
        minds_times = p.features.has_times and uniform(s) >= _LATE_CHANCE
        control.is_spliced = splice_near(s, seed, temperature, minds_times)
        for slot in range(control.touched_count * (p.features.has_times and not minds_times)):
            pool_late(s, s.touched[slot], _MOST_LATE)


@inlined
def _order_pool(s: Search) -> None:
    """Decide the order of insertion, and how many of the first shipments are forced."""
    p, control = s.problem, s.control
    ordering = -1 if uniform(s) < _RANDOM_ORDER_CHANCE else below(s, len(p.orderings))
    urgency = 1.0 if uniform(s) < _URGENCY_CHANCE else 0.0
    sort_pool(s, control.forced_count, ordering, urgency)
    if control.is_wild and not p.features.is_metric and uniform(s) < _CHAIN_CHANCE:
        reached = chain_pool(s, control.forced_vehicle)
        control.forced_count = reached if uniform(s) < 0.5 else 1 + below(s, reached)
    elif control.is_wild and uniform(s) < 0.5:
        control.forced_count += below(s, control.pool_count - control.forced_count + 1)
    elif control.forced_vehicle >= 0:
        control.forced_count += below(s, 3)
    elif p.features.has_optional and uniform(s) < _GENEROUS_CHANCE:
        control.forced_count = 1 + int(uniform(s) ** 2 * control.pool_count)


@kernel
def ruin(s: Search, temperature: float) -> None:
    p, control = s.problem, s.control
    begin_move(s)
    seed = _pick_seed(s)
    control.is_thorough |= uniform(s) < _THOROUGH_CHANCE
    is_hard = control.is_thorough or control.is_squeezing or control.waiting_count
    if not is_hard and uniform(s) < _HASTY_CHANCE:
        control.shortlist = _HASTY_SHORTLIST
    if p.features.is_tiny:
        control.blink_rate = 0.5 * uniform(s) ** 3
    _disturb(s, seed, temperature)
    if not (control.is_spliced and uniform(s) < _BARE_SPLICE_CHANCE):
        ruin_around(s, seed)
    if control.is_squeezing or uniform(s) < _WAITING_CHANCE:
        for _ in range(min(control.waiting_count, _MOST_WAITING)):
            add_to_pool(s, s.waiting[below(s, control.waiting_count)])
    _refresh_touched(s)
    _order_pool(s)
