"""The course of a search: squeeze, cool, melt parts again, and polish."""

from ..rounds import Rounds
from ..temperatures import WARM, starting_heat
from ..worker import Snapshot
from .cooling import cool
from .melting import melt_parts
from .squeezing import squeeze

# What the first cooling needs for each visit. If that is most of the work, it takes it all.
_SETTLING_MOVES, _SETTLING_WORK = 250, 1_000_000
# Many short routes gain more from slower cooling than from melting, so they get more of it.
_MANY_VISITS, _LONG_ROUTE, _MOST_SLOWER = 400, 30, 10
_COOLING_SHARE, _MOST_COOLING_SHARE = 0.2, 0.55
_MELTING_SHARE = 0.65  # of what cooling leaves; the polish takes the rest


def improve(rounds: Rounds) -> None:
    """Improve the plan that the first worker holds, until the work or the time is spent."""

    def cooling_share(work_per_visit: float) -> float:
        needed = max(_SETTLING_WORK * slower, _SETTLING_MOVES * rounds.lead.work_per_move)
        if needed > _MOST_COOLING_SHARE * work_per_visit:
            return 1.0
        return max(_COOLING_SHARE, needed / work_per_visit)

    squeeze(rounds)
    plan = rounds.lead.present()
    slower = _slower_for_short_routes(plan)
    cool(rounds, starting_heat(rounds.problem, plan), cooling_share)
    melt_parts(rounds, _MELTING_SHARE)
    rounds.share(rounds.best)
    cool(rounds, WARM, lambda _: 1.0)


def _slower_for_short_routes(plan: Snapshot) -> float:
    visits = int(plan.arrays["routes"]["size"].sum())
    if visits < _MANY_VISITS:
        return 1.0
    return min(_MOST_SLOWER, max(1.0, (_LONG_ROUTE * plan.active / visits) ** 2))
