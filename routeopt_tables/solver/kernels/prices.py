"""Prices at which the search may leave a mandatory shipment out, or a route short of its load.

A tight model freezes if every step must be a complete, legal plan: nearly every move fails to put
back what it has removed. So a move may break these two rules at a price. Each price is steered by
the share of recent moves that kept its rule. A shipment's own price also grows while it is left
out, until it is worth ejecting another to make room, and so does a route's while it is short.
"""

from .constraints.loads import reprice_shortfalls
from .data.search import Search
from .runtime.jit import inlined, kernel


@inlined
def _steered(s: Search, price: float, kept_moves: int, most: float) -> float:
    params = s.params.prices
    if kept_moves < params.target_share * s.prices.moves:
        return min(price * params.step, most)
    return min(max(price / params.step, params.least * s.round.base_price), most)


@kernel
def steer_prices(s: Search) -> None:
    """Count the move that has just ended, and adjust the prices after every few."""
    prices = s.prices
    params = s.params.prices
    is_complete = s.score.skipped_mandatory <= s.round.fewest_skipped
    is_legal = s.score.short_routes == 0
    prices.moves += 1
    prices.complete_moves += is_complete
    prices.legal_moves += is_legal
    prices.has_completed |= is_complete and is_legal
    if s.round.prices_skips:
        for slot in range(min(s.totals.unassigned, s.params.moves.most_absences)):
            s.per_shipment[s.unassigned[slot]].surcharge += params.growth
    if prices.moves < params.period:
        return
    if s.round.prices_skips:
        prices.skip = _steered(s, prices.skip, prices.complete_moves, s.round.most_skip_price)
        for index in range(len(s.per_shipment)):
            if s.per_shipment[index].unassigned_slot < 0:
                s.per_shipment[index].surcharge *= params.decay
        s.counters.work += len(s.per_shipment) // 4
    if s.round.prices_shortfall:
        prices.shortfall = _steered(
            s, prices.shortfall, prices.legal_moves, s.round.most_shortfall_price
        )
        for v in range(len(s.current.routes)):
            if s.current.routes[v].shortfall > 0:
                s.per_vehicle[v].surcharge += params.route_growth
            else:
                s.per_vehicle[v].surcharge *= params.decay
        reprice_shortfalls(s)
    prices.moves = prices.complete_moves = prices.legal_moves = 0
