"""Copies of a worker's solution, which Python compares and passes between workers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .arrays.columns import Array

# The arrays of `Solution`, by what their rows are.
NODE_FIELDS = ("nodes", "segments", "levels")
VEHICLE_FIELDS = ("routes", "cargo")
ALL_FIELDS = (*NODE_FIELDS, *VEHICLE_FIELDS, "breaks")


@dataclass(frozen=True)
class Score:
    """Routes short of their load intervals rank first, and then skipped mandatory shipments.

    Penalties stay apart from costs, so that huge ones cancel.
    """

    short_routes: int
    skipped_mandatory: int
    penalty: float
    penalty_error: float
    cost: float

    @property
    def total(self) -> float:
        return self.penalty + (self.penalty_error + self.cost)

    def __lt__(self, other: "Score") -> bool:
        if self.short_routes != other.short_routes:
            return self.short_routes < other.short_routes
        if self.skipped_mandatory != other.skipped_mandatory:
            return self.skipped_mandatory < other.skipped_mandatory
        penalties = (self.penalty - other.penalty) + (self.penalty_error - other.penalty_error)
        return penalties + (self.cost - other.cost) < -1e-12 * abs(other.cost)


@dataclass(frozen=True)
class SavedSolution:
    arrays: dict[str, Array]
    score: Score

    @property
    def has_visits(self) -> Array:
        """A flag for each vehicle."""
        return self.arrays["routes"]["size"] > 0

    @property
    def route_count(self) -> int:
        return int(np.count_nonzero(self.has_visits))

    @property
    def visit_count(self) -> int:
        return int(self.arrays["routes"]["size"].sum())


def best_of(solutions: Iterable[SavedSolution]) -> SavedSolution:
    return min(solutions, key=lambda solution: solution.score)
