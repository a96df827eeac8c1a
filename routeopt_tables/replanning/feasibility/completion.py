"""Complete the fixed parts of a few vehicles with CP-SAT, or prove that it cannot be done."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from ...evaluation.terms import Shipment
from ...model import TimedRoute
from ...travel import Legs
from ...validation import Conflict
from .arcs import Arcs
from .budget import Budget, OutOfTimeError
from .candidates import candidates
from .errors import InfeasibleConstraintError
from .obligations import FixedPart, Obligations
from .program import Feasibility, RouteProgram, RouteScope

# How many other shipments each vehicle may choose from, in successive programs.
_CANDIDATE_COUNTS = (8, 40)


class Completion:
    """Dropping the other vehicles drops only rules, so a proof for these holds for the fleet."""

    def __init__(
        self, obligations: Obligations, parts: Sequence[FixedPart], budget: Budget
    ) -> None:
        self._obligations = obligations
        self._parts = parts
        self._budget = budget

    @cached_property
    def _candidates(self) -> list[list[Shipment]]:
        return [candidates(self._obligations, part) for part in self._parts]

    def routes(
        self,
        legs: Legs,
        *,
        may_prove: bool,
        driven_s: Mapping[tuple[int, int, int], int] | None = None,
    ) -> list[TimedRoute] | None:
        """Legal routes on `legs`, or None if there is no answer.

        Set `may_prove` if no leg can be driven faster. A proof raises `InfeasibleConstraintError`.
        """
        bare = [
            RouteScope(part, Arcs(self._obligations, part.vehicle, legs, driven_s))
            for part in self._parts
        ]
        outcome, routes = self._solve(bare)
        if routes:
            return routes

        scopes = bare
        if any(self._candidates):
            scopes = [
                s._replace(implicit=own) for s, own in zip(bare, self._candidates, strict=True)
            ]
            outcome, _ = self._solve(scopes)
            for choice in self._choices():
                if outcome is Feasibility.INFEASIBLE:
                    break
                scopes = [s._replace(optional=own) for s, own in zip(bare, choice, strict=True)]
                of_choice, routes = self._solve(scopes)
                if routes:
                    return routes
                if list(map(len, choice)) == list(map(len, self._candidates)):
                    outcome = of_choice
                    break
        if outcome is Feasibility.INFEASIBLE and may_prove:
            raise InfeasibleConstraintError(self._conflicts(scopes))
        return None

    def _choices(self) -> Iterator[list[list[Shipment]]]:
        """The shipments that each vehicle may add: those of its injected route, then others."""
        visits = self._obligations.terms.visits
        injected = []
        for part, own in zip(self._parts, self._candidates, strict=True):
            indices = {visits[visit].shipment.index for visit in part.pin.route.visits}
            injected.append(
                [each for each in own if each.index in indices][: _CANDIDATE_COUNTS[-1]]
            )
        if any(injected):
            yield injected
        for count in _CANDIDATE_COUNTS:
            yield [own[:count] for own in self._candidates]

    def _solve(self, scopes: Sequence[RouteScope]) -> tuple[Feasibility, list[TimedRoute]]:
        if not self._budget.effort:
            return Feasibility.UNKNOWN, []
        return RouteProgram(self._obligations, scopes, self._budget).solve()

    def _conflicts(self, scopes: Sequence[RouteScope]) -> list[Conflict]:
        """Name the rules for a program that is proven infeasible, as far as the budget allows."""
        with suppress(OutOfTimeError):
            elastic = RouteProgram(self._obligations, scopes, self._budget, is_elastic=True)
            if conflicts := elastic.least_conflicts():
                return conflicts
        return [_unnamed_conflict(part) for part in self._parts]


def _unnamed_conflict(part: FixedPart) -> Conflict:
    message = f"Vehicle {part.vehicle.id!r} has no legal way to time and complete its route"
    if part.on_board:
        message += f", which must deliver {', '.join(repr(each.id) for each in part.on_board)}"
    message += ". That is proven, but time ran out before the rule could be named."
    return Conflict(part.vehicle.index, "injected_constraint", message)
