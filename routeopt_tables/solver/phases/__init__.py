"""The course of a search: a first plan, fleet minimisation, cooling, re-annealing and a polish."""

from .cooling import cool, polish
from .first_plan import build_first_plan
from .fleet_minimisation import minimise_fleet
from .reannealing import reanneal_subproblems
from .rounds import Rounds

__all__ = ["Rounds", "build_first_plan", "improve"]


def improve(rounds: Rounds) -> None:
    """Improve the solution that the lead worker holds, until the work or the time is spent."""
    if not rounds.lead.search.round.seed_count:
        return
    try:
        minimise_fleet(rounds)
        cool(rounds)
        reanneal_subproblems(rounds)
        polish(rounds)
    except KeyboardInterrupt:
        rounds.time.interrupt()
