"""The course of a search: a first plan, fleet minimisation, cooling, re-annealing and a polish."""

from .cooling import cool, polish
from .first_plan import build_first_plan
from .fleet_minimisation import minimise_fleet
from .prices import Prices, fill_short_routes
from .reannealing import reanneal_subproblems
from .rounds import Rounds

__all__ = ["Rounds", "build_first_plan", "improve"]


def improve(rounds: Rounds) -> None:
    """Improve the solution that the lead worker holds, until the work or the time is spent."""
    if not rounds.lead.search.round.seed_count or _can_serve_nothing(rounds):
        return
    try:
        fill_short_routes(rounds)
        minimise_fleet(rounds)
        prices = Prices(rounds)
        cool(rounds, prices)
        reanneal_subproblems(rounds)
        polish(rounds, prices)
    except KeyboardInterrupt:
        rounds.time.interrupt()


def _can_serve_nothing(rounds: Rounds) -> bool:
    """Whether no shipment can be served alone, and company would help none."""
    marks = rounds.lead.search.per_shipment
    return rounds.best.visit_count == 0 and bool(marks["is_impossible"][marks["is_owned"]].all())
