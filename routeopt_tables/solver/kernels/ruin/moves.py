"""Choose a move and do its first half, which leaves shipments in `removed`."""

from ..constraints.global_duration import measure_global_duration
from ..constraints.pins import is_free, is_movable
from ..data.random_numbers import below, happens, uniform
from ..data.search import Search
from ..routes.edits import empty_vehicle
from ..routes.update import update_route
from ..runtime.jit import inlined, kernel
from .exchanges import exchange_tails
from .removal import (
    remove_chain,
    remove_end,
    remove_late,
    remove_nearest,
    remove_required,
    remove_route,
    remove_shipment,
    sort_by_nearest_neighbour,
    sort_removed,
)
from .strings import remove_string, remove_strings_near
from .two_opt import two_opt_near


@inlined
def _retry_chance(s: Search) -> float:
    """That a move retries the unassigned shipments."""
    if s.round.counts_absences:
        return 1.0
    return (
        s.params.prices.retry_chance if s.round.prices_skips else s.params.moves.unassigned_chance
    )


@inlined
def _pick_seed(s: Search) -> int:
    """The visit around which the move works."""
    counters = s.counters
    if s.totals.unassigned and happens(s, _retry_chance(s) / 2):
        shipment = s.problem.shipments[s.unassigned[below(s, s.totals.unassigned)]]
        return shipment.first_pickup + below(s, shipment.end_visit - shipment.first_pickup)
    # Sweeping over the map keeps the legs in use in the processor's cache.
    counters.sweep = counters.sweep + 1 if counters.sweep + 1 < s.round.seed_count else 0
    return s.seeds[(counters.sweep + below(s, s.params.ruin.seed_jitter)) % s.round.seed_count]


@kernel
def _pick_vehicle(s: Search, seed: int, is_empty: bool) -> int:
    """An empty vehicle, or that of a route near the seed; -1 if the try finds none."""
    near_kinds = s.problem.near_kinds
    if is_empty and near_kinds.shape[1]:
        rank = int(uniform(s) ** 3 * near_kinds.shape[1])
        kind = near_kinds[s.problem.visits[seed].shipment, rank]
        if kind >= 0:
            return empty_vehicle(s, kind)
    if is_empty:
        return empty_vehicle(s, below(s, len(s.empty_vehicles)))
    rank = int(uniform(s) ** 2 * s.problem.neighbours.shape[1])
    v = s.current.nodes[s.problem.neighbours[seed, rank]].route
    return v if v >= 0 and s.per_vehicle[v].is_owned else -1


@kernel
def _swap_vehicle(s: Search, v: int, seed: int) -> None:
    vehicles = s.problem.vehicles
    other = _pick_vehicle(s, seed, happens(s, 0.5))
    differs = other >= 0 and vehicles[other].kind != vehicles[v].kind
    if differs and is_free(s, v) and is_free(s, other):
        exchange_tails(s, v, vehicles[v].start, other, vehicles[other].start)
        s.move.has_exchange = True


@kernel
def _force_seed(s: Search, seed: int, is_empty: bool) -> None:
    """Remove the seed's shipment and those that it requires, to go first and to one vehicle."""
    p = s.problem
    params = s.params.moves
    index = p.visits[seed].shipment
    v = _pick_vehicle(s, seed, is_empty)
    if v >= 0 and is_movable(s, index):
        remove_shipment(s, index)
        if p.shipments[index].has_requirement:
            remove_required(s, params.most_required)
        s.move.forced_vehicle = v
        s.move.forced_count = s.move.removed_count
        if happens(s, params.fill_chance):
            remove_nearest(s, seed, below(s, p.neighbours.shape[1] + params.most_unassigned))


@inlined
def _trim(s: Search, v: int) -> None:
    start = s.problem.visits[s.problem.vehicles[v].start]
    is_tail = start.earliest == start.latest or happens(s, 0.5)
    remove_end(s, v, 1 + int(uniform(s) ** 2 * s.params.moves.most_trimmed), is_tail)


@inlined
def _two_opt(s: Search, seed: int, temperature: float) -> None:
    has_times = s.problem.features.has_times
    may_be_late = has_times and happens(s, s.params.moves.two_opt_late_chance)
    s.move.has_exchange = two_opt_near(s, seed, temperature, has_times and not may_be_late)
    if may_be_late:
        for slot in range(s.totals.touched):
            remove_late(s, s.touched[slot], s.params.moves.most_late)


@inlined
def _special_move(s: Search, seed: int, temperature: float) -> None:
    """Now and then, do what string removal and greedy insertion never would."""
    p = s.problem
    params = s.params.moves
    index = p.visits[seed].shipment
    v = s.current.nodes[seed].route
    needs_company = p.shipments[index].has_requirement or s.per_shipment[index].fails_alone
    is_infeasible = happens(s, params.infeasible_chance)
    if is_infeasible or (needs_company and happens(s, params.requirement_chance)):
        _force_seed(s, seed, happens(s, 0.5))
        s.move.allows_infeasible = s.move.forced_vehicle >= 0
        return
    if happens(s, params.open_chance):
        _force_seed(s, seed, True)
        return
    if v < 0:
        return
    size = s.current.routes[v].size
    shortness = params.short_route / max(params.short_route, size)
    longness = min(1.0, (size - params.trim_from) / (params.trim_fully_from - params.trim_from))
    is_paid = p.vehicles[v].per_second + p.features.global_duration_rate > 0
    if happens(s, params.close_chance * shortness):
        remove_route(s, v)
        s.move.may_open = happens(s, params.reopen_chance)
    elif is_paid and uniform(s) < params.trim_chance * longness:
        _trim(s, v)
    elif len(s.empty_vehicles) > 1 and happens(s, params.swap_chance * shortness):
        _swap_vehicle(s, v, seed)
    elif happens(s, params.two_opt_chance):
        _two_opt(s, seed, temperature)


@inlined
def _repair_exchange(s: Search, v: int) -> None:
    """Remove a few random strings from a route that an exchange has made infeasible."""
    route = s.current.routes[v]
    for _ in range(s.params.moves.most_repairs):
        if route.violation == 0:
            return
        node = s.current.nodes[s.problem.vehicles[v].start].next
        for _ in range(below(s, route.size)):
            node = s.current.nodes[node].next
        remove_string(s, node, 2.0 + route.size / 4)
        update_route(s, v)


@kernel
def _update_touched(s: Search) -> None:
    s.move.infeasible_count = 0
    for index in range(s.totals.touched):
        v = s.touched[index]
        update_route(s, v)
        if s.move.has_exchange:
            _repair_exchange(s, v)
        s.move.infeasible_count += s.current.routes[v].violation > 0
    if s.problem.features.global_duration_rate > 0:
        measure_global_duration(s)


@inlined
def _order_removed(s: Search) -> None:
    """Decide the order of insertion, and how many of the first shipments are forced."""
    p = s.problem
    move = s.move
    params = s.params.moves
    is_random = happens(s, s.params.insertion.random_order_chance)
    ordering = -1 if is_random else below(s, len(p.orderings))
    sort_removed(
        s, move.forced_count, ordering, happens(s, s.params.insertion.mandatory_first_chance)
    )
    if move.allows_infeasible and not p.features.is_metric and happens(s, params.walk_chance):
        reached = sort_by_nearest_neighbour(s, move.forced_vehicle)
        move.forced_count = reached if happens(s, 0.5) else 1 + below(s, reached)
    elif move.allows_infeasible and happens(s, 0.5):
        move.forced_count += below(s, move.removed_count - move.forced_count + 1)
    elif move.forced_vehicle >= 0:
        move.forced_count += below(s, params.most_followers + 1)
    elif p.features.has_optional and happens(s, params.unprofitable_chance):
        move.forced_count = 1 + int(uniform(s) ** 2 * move.removed_count)


@inlined
def begin_move(s: Search) -> None:
    move = s.move
    move.infeasible_count = 0
    move.penalty_scale = 1.0
    move.blink_chance = s.params.insertion.blink_chance
    move.shortlist = len(s.candidates) - 1
    move.is_exhaustive = s.params.insertion.exhaustive_chance >= 1
    move.tries_all_routes = move.is_exhaustive
    move.is_construction = False
    move.forced_count = 0
    move.forced_vehicle = -1
    move.may_open = True
    move.allows_infeasible = False
    move.has_exchange = False
    move.keeps_required = False


@inlined
def _choose_effort(s: Search) -> None:
    """Decide how widely and how carefully the move's insertions look."""
    move = s.move
    params = s.params.insertion
    move.is_exhaustive = happens(s, params.exhaustive_chance)
    move.tries_all_routes = happens(s, params.all_routes_chance) or move.is_exhaustive
    is_hard = move.tries_all_routes or s.round.counts_absences
    is_hard |= s.totals.unassigned > 0 and not s.round.prices_skips
    if not is_hard and happens(s, params.quick_chance):
        move.shortlist = params.quick_shortlist
    if move.is_exhaustive:
        move.blink_chance = params.exhaustive_blink_chance * uniform(s) ** 3


@kernel
def ruin(s: Search, temperature: float) -> None:
    params = s.params.moves
    begin_move(s)
    s.move.penalty_scale += s.round.penalty_scaling * max(
        0.0, temperature - s.round.final_temperature
    )
    seed = _pick_seed(s)
    _choose_effort(s)
    if len(s.problem.requirements):
        s.move.keeps_required = happens(s, params.keep_required_chance)
    _special_move(s, seed, temperature)
    here = s.problem.visits[seed]
    is_in_chain = here.end_precedence - here.first_precedence > 1
    if is_in_chain and happens(s, params.chain_chance):
        remove_chain(s, seed, params.most_chained)
    elif not (s.move.has_exchange and happens(s, params.two_opt_alone_chance)):
        remove_strings_near(s, seed)
    if s.round.counts_absences or happens(s, _retry_chance(s)):
        for _ in range(min(s.totals.unassigned, params.most_unassigned)):
            remove_shipment(s, s.unassigned[below(s, s.totals.unassigned)])
    _update_touched(s)
    _order_removed(s)
