"""A CP-SAT model whose rules can be made elastic, and its solving within a budget."""

import threading
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from ....validation import Conflict
from ..budget import Budget

# A variable, an expression or a plain number; and a Boolean variable or a plain bool.
Expression = Any
BoolTerm = Any
Values = Callable[[Expression], int]
Describe = Callable[[int, Values], Conflict]

_POLL_S = 0.05
_STOPPING_S = 2
# Minimising only refines an answer, so it gets less effort than finding one.
_SHARE_FOR_MINIMISING = 0.25


class Feasibility(Enum):
    FEASIBLE = auto()
    INFEASIBLE = auto()
    UNKNOWN = auto()


class _Excess(NamedTuple):
    amount: Expression
    is_positive: BoolTerm
    describe: Describe


def negated(term: BoolTerm) -> BoolTerm:
    return not term if isinstance(term, bool) else ~term


class Constraints:
    def __init__(self, budget: Budget, is_elastic: bool) -> None:
        self.cp = cp_model.CpModel()
        self.budget = budget
        self.is_elastic = is_elastic
        self.has_free_lengths = False
        self._flags: list[BoolTerm] = []
        self._excesses: list[_Excess] = []

    def flag(self) -> BoolTerm:
        self._flags.append(self.cp.new_bool_var(""))
        return self._flags[-1]

    def fix_flags(self, values: Values) -> None:
        """Keep each choice of a solution, which leaves only numbers to decide."""
        for flag in self._flags:
            self.cp.add(flag == values(flag))

    def number(self, least: int, most: int) -> Expression:
        return self.cp.new_int_var(least, most, "")

    def excess(self, most: int, describe: Describe) -> Expression:
        """The amount by which a rule may be broken, which is 0 unless the model is elastic."""
        if not self.is_elastic:
            return 0
        amount = self.number(0, most)
        is_positive = self.flag()
        self.cp.add(amount == 0).only_enforce_if(~is_positive)
        self._excesses.append(_Excess(amount, is_positive, describe))
        return amount

    def require_any(self, terms: Iterable[BoolTerm], conflict: Callable[[], Conflict]) -> None:
        """A rule with no amount: one of the terms must hold."""
        terms = list(terms)
        if not any(term is True for term in terms):
            self.cp.add(sum(terms) + self.excess(1, lambda *_: conflict()) >= 1)

    def solve(self, share: float = 1) -> tuple[Feasibility, Values | None]:
        """Solve with a share of one program's effort. Raises `OutOfTimeError`."""
        self.budget.check_clock()
        if not self.budget.effort:
            return Feasibility.UNKNOWN, None
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = self.budget.effort * share
        # Without the full LP, the bounds of breaks with free lengths tighten second by second.
        solver.parameters.linearization_level = 2 if self.has_free_lengths else 1
        solver.parameters.catch_sigint_signal = False
        status = self._run(solver)
        self.budget.spend(solver.deterministic_time)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Feasibility.FEASIBLE, solver.value
        return (
            Feasibility.INFEASIBLE if status == cp_model.INFEASIBLE else Feasibility.UNKNOWN,
            None,
        )

    def _run(self, solver: cp_model.CpSolver) -> Any:
        """Solve in another thread, so that this one sees the clock, the stop event and Ctrl-C."""
        statuses = []
        thread = threading.Thread(
            target=lambda: statuses.append(solver.solve(self.cp)), daemon=True
        )
        thread.start()
        try:
            thread.join(_POLL_S)
            while thread.is_alive():
                self.budget.check_clock()
                thread.join(_POLL_S)
        finally:
            solver.stop_search()
            thread.join(_STOPPING_S)
        return statuses[0]

    def improve(self, values: Values, objective: Expression) -> Values:
        """Minimise from a known solution, which stands if no better one is found."""
        self.cp.clear_hints()
        for index in range(len(self.cp.proto.variables)):
            variable = self.cp.get_int_var_from_proto_index(index)
            self.cp.add_hint(variable, values(variable))
        self.cp.minimize(objective)
        return self.solve(_SHARE_FOR_MINIMISING)[1] or values

    def least_conflicts(self) -> list[Conflict]:
        """Break as few rules as possible, and those by as little as possible."""
        count = sum(excess.is_positive for excess in self._excesses)
        self.cp.minimize(count)
        _, values = self.solve(_SHARE_FOR_MINIMISING)
        if values is None:
            return []
        self.cp.add(count <= values(count))
        values = self.improve(values, sum(excess.amount for excess in self._excesses))
        broken = [(excess, values(excess.amount)) for excess in self._excesses]
        return [excess.describe(amount, values) for excess, amount in broken if amount]
