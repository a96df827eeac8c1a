"""What Python can ask of a worker. There is one entry, so the search is compiled only once."""

from math import inf

from .anneal import anneal, recreate, time_whole_plan
from .insertion import find_place
from .jit import entry, kernel
from .ledger import keep_move, recount, save_if_best
from .moves import begin_move
from .pool import add_to_pool, is_movable, sort_pool
from .pricing import adopt_times, quote
from .problem import NEVER
from .routes import connect, is_served, link, touch, unlink
from .state import Search
from .summaries import measure_global_span
from .timing.groups import time_group
from .upkeep import refresh

RESET, LOAD, CONSTRUCT, RECOUNT, ANNEAL, FINISH = range(6)
_MOST_BUILT_THOROUGHLY = 1500  # visits; trying every route for each takes quadratic time


@kernel
def _reset(s: Search) -> None:
    """Empty every route, and find the shipments that no vehicle can serve alone."""
    p = s.problem
    for v in range(len(p.vehicles)):
        connect(s, v, p.vehicles[v].start, p.vehicles[v].end)
        refresh(s, v)
    keep_move(s, 0.0)
    measure_global_span(s)
    recount(s)
    begin_move(s)
    s.control.blink_rate = 0.0
    for index in range(len(p.shipments)):
        may_go_alone = not p.shipments[index].needs_escort and p.shipments[index].anchor < 0
        if may_go_alone and is_movable(s, index) and not s.halt[0]:
            s.per_shipment[index].is_lonely = not find_place(s, index, inf, False)


@kernel
def _mend(s: Search, v: int) -> None:
    """Take shipments off a broken route, the most harmful first, for as long as any can go."""
    p, nodes, route = s.problem, s.now.nodes, s.now.routes[v]
    while route.violation > 0:
        culprit, least, node = -1, inf, nodes[p.vehicles[v].start].next
        while node != p.vehicles[v].end:
            index, after = p.visits[node].shipment, nodes[node].previous
            # A pair is judged by its delivery, without which the route is still well formed.
            is_last = not (p.visits[node].is_paired and p.visits[node].is_pickup)
            if is_last and is_movable(s, index) and not (s.halt[0] and culprit >= 0):
                unlink(s, node)
                violation = quote(s, v, inf)[0] + 1e-9 * p.shipments[index].is_mandatory
                link(s, v, node, after)
                if violation < least:
                    culprit, least = index, violation
            node = nodes[node].next
        if culprit < 0:
            return
        add_to_pool(s, culprit)
        refresh(s, v)


@kernel
def _load(s: Search) -> None:
    """Put routes on the empty plan. `picked` lists each one's start node and then its visits."""
    p, v = s.problem, 0
    for slot in range(s.control.given_count):
        node = s.picked[slot]
        if node >= p.features.visit_count:
            v = s.now.nodes[node].route
            touch(s, v)
        else:
            link(s, v, node, s.now.nodes[p.vehicles[v].end].previous)
    for index in range(s.control.touched_count):
        refresh(s, s.touched[index])
        _mend(s, s.touched[index])
    keep_move(s, 0.0)


@kernel
def _construct(s: Search) -> None:
    """Insert all that fits, worth it or not: it is easier to drop shipments than to add groups."""
    p, control = s.problem, s.control
    # Deliveries whose pickups are locked come first, as they have no other vehicle.
    for is_anchored in (True, False):
        begin_move(s)
        for index in range(len(p.shipments)):
            if (p.shipments[index].anchor >= 0) == is_anchored and not is_served(s, index):
                add_to_pool(s, index)
        sort_pool(s, 0, 0, 1.0)
        control.forced_count = control.pool_count
        control.blink_rate, control.is_building = 0.0, True
        control.is_thorough = p.features.visit_count <= _MOST_BUILT_THOROUGHLY
        recreate(s, inf, 0.0)
        keep_move(s, 0.0)
    for v in range(len(p.vehicles)):
        _mend(s, v)
    keep_move(s, 0.0)


@kernel
def _finish(s: Search) -> None:
    """Give every used route the best times that a thorough look finds."""
    p, dial = s.problem, s.clock.dial
    if p.features.span_rate > 0:
        measure_global_span(s)
        dial.not_before = max(0, s.control.earliest_end - s.control.span)
        dial.not_after = dial.not_before + s.control.span
    for v in range(len(p.vehicles)):
        route, vehicle = s.now.routes[v], p.vehicles[v]
        if route.size == 0 and (route.is_stranded or not vehicle.is_always_used):
            continue
        s.clock.members[0].vehicle, dial.member_count, dial.is_final = v, 1, True
        cost = time_group(s, inf)
        is_kept = cost <= route.timing_cost * (1 + 1e-9) or not vehicle.is_priced
        if is_kept:
            adopt_times(s)
        s.per_vehicle[v].is_proven = is_kept and dial.is_proven and not dial.has_partners
    dial.not_before, dial.not_after = 0, NEVER
    if p.features.is_tiny and (p.features.has_links or p.features.span_rate > 0):
        is_proven = time_whole_plan(s) and dial.is_proven
        for v in range(len(p.vehicles)):
            s.per_vehicle[v].is_proven = is_proven
    dial.is_final = False
    keep_move(s, 0.0)


@entry
def perform(s: Search, task: int) -> None:
    """Do one task on the worker's present plan, whose score is up to date afterwards."""
    if task == RESET:
        _reset(s)
    elif task == LOAD:
        _load(s)
    elif task == CONSTRUCT:
        _construct(s)
    elif task == FINISH:
        _finish(s)
    features = s.problem.features
    if features.span_rate > 0 and task != FINISH:
        measure_global_span(s)
        if features.is_tiny and time_whole_plan(s):
            keep_move(s, 0.0)
    recount(s)
    if task == ANNEAL:
        s.best_score.missing = len(s.problem.shipments) + len(s.problem.vehicles) + 1
        save_if_best(s)
        anneal(s)
