"""The two ways in which an injected constraint ends without a plan."""

from collections.abc import Sequence

from ...errors import InputError, RunError
from ...validation import Conflict


class InfeasibleConstraintError(InputError):
    """It is proven that no plan keeps the constraint. `conflicts` say why."""

    def __init__(self, conflicts: Sequence[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(self.conflicts)

    def __str__(self) -> str:
        return "\n".join(conflict.message for conflict in self.conflicts)


class UndecidedConstraintError(RunError):
    """Neither a plan that keeps the constraint was found, nor a proof that there is none."""
