"""Summaries of stretches of a route, from which the screen estimates waiting and lateness."""

from typing import NamedTuple

from numba import float64

from .jit import inlined
from .routes import window_around
from .state import Search

HARD = 1e30


class Span(NamedTuple):
    """The vehicle should start within [opens, closes], or pay `pull` or `push` a second.

    Where a stretch opens after an earlier one has closed, the vehicle waits. Where it closes
    before an earlier one opens, one of them must give way, at the cost `strain`.
    """

    opens: float
    closes: float
    pull: float
    push: float
    strain: float


@inlined
def join(s: Search, head: Span, tail: Span) -> Span:
    strain = max(head.strain, tail.strain)
    if head.opens > tail.closes:
        rate = min(head.pull, tail.push)
        if rate > 0.5 * HARD:
            # The hard windows hold, so this clash comes from where breaks now lie. They may move.
            rate = s.problem.features.strain_rate
        strain = max(strain, rate * (head.opens - tail.closes))
    return Span(
        max(head.opens, tail.opens),
        min(head.closes, tail.closes),
        head.pull if head.opens >= tail.opens else tail.pull,
        tail.push if tail.closes <= head.closes else head.push,
        strain,
    )


@inlined
def head_span(s: Search, node: int) -> Span:
    guide = s.now.guides[node]
    return Span(
        float64(guide.head_opens), float64(guide.head_closes), float64(guide.head_pull), HARD, 0.0
    )


@inlined
def tail_span(s: Search, node: int, shift: int) -> Span:
    guide = s.now.guides[node]
    opens, closes = float64(guide.tail_opens - shift), float64(guide.tail_closes - shift)
    return Span(opens, closes, HARD, float64(guide.tail_push), 0.0)


@inlined
def stop_span(s: Search, node: int, shift: int) -> Span:
    guide = s.now.guides[node]
    opens, closes = float64(guide.opens - shift), float64(guide.closes - shift)
    return Span(opens, closes, float64(guide.pull), float64(guide.push), 0.0)


@inlined
def window_span(s: Search, node: int, time: int, offset: int) -> Span:
    """A node's own window around `time`, narrowed to its soft bounds."""
    visit = s.problem.visits[node]
    opens, closes, pull, push = visit.earliest, visit.latest, HARD, HARD
    if visit.first_gap < visit.end_gap:
        opens, closes = window_around(s.problem, node, time)
    if visit.early_rate > 0 and visit.soft_earliest > opens:
        opens, pull = min(visit.soft_earliest, closes), visit.early_rate
    if visit.late_rate > 0 and visit.soft_latest < closes:
        closes, push = max(visit.soft_latest, opens), visit.late_rate
    return Span(float64(opens - offset), float64(closes - offset), pull, push, 0.0)
