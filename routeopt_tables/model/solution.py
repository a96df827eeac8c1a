"""Sequences and times: what the search returns, the evaluator judges, and a re-plan starts from."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum


@dataclass(frozen=True)
class TimedRoute:
    """The route of one used vehicle. Times are seconds since 1970.

    `visits` are rows of the model's `visit_requests`. `breaks` are (start, duration).
    """

    vehicle: int
    start: int
    end: int
    visits: Sequence[int] = ()
    visit_starts: Sequence[int] = ()
    breaks: Sequence[tuple[int, int]] = ()


class Freedom(IntEnum):
    """How far an event of a pinned route may change: the API's relaxation levels."""

    NONE = 0
    TIME = 1
    SEQUENCE = 2
    ALL = 3


@dataclass(frozen=True)
class PinnedRoute:
    """A route that is injected as a constraint.

    `freedom` has a level for the start, each visit and the end, and never decreases along the
    route. Visits may be added only after the last one whose sequence is fixed, and only if the
    end has at least `Freedom.SEQUENCE`.
    """

    route: TimedRoute
    freedom: Sequence[Freedom]


@dataclass(frozen=True)
class Guidance:
    """The starting routes and the constraints that the search takes from an earlier plan.

    `skipped` holds the shipments that must stay skipped. `not_before` is the current time when a
    day in progress is re-planned: only events whose time is pinned may start before it.
    """

    first_solution: Sequence[TimedRoute] = ()
    pinned: Sequence[PinnedRoute] = ()
    skipped: frozenset[int] = frozenset()
    not_before: int | None = None
