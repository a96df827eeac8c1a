"""The course of a search: squeeze, cool, melt parts again, and polish."""

from ..rounds import Rounds
from ..temperatures import WARM, starting_heat
from .cooling import cool
from .melting import melt_parts
from .squeezing import squeeze

# What the first cooling needs for each visit. If that is most of the work, it takes it all.
_SETTLING_MOVES, _SETTLING_WORK = 250.0, 1_200_000.0
_COOLING_SHARE, _MOST_COOLING_SHARE = 0.2, 0.55
_MELTING_SHARE = 0.65  # of what cooling leaves; the polish takes the rest


def improve(rounds: Rounds) -> None:
    """Improve the plan that the first worker holds, until the work or the time is spent."""

    def cooling_work(available: float, shared_by: int) -> float:
        per_visit = max(_SETTLING_WORK, _SETTLING_MOVES * rounds.lead.work_per_move)
        needed = per_visit * rounds.problem.features.visit_count / shared_by
        needed = max(needed, _COOLING_SHARE * available)
        return needed if needed < _MOST_COOLING_SHARE * available else available

    squeeze(rounds)
    cool(rounds, starting_heat(rounds.problem, rounds.lead.present()), cooling_work)
    melt_parts(rounds, _MELTING_SHARE)
    rounds.share(rounds.best)
    cool(rounds, WARM, lambda available, _: available)
