"""Time-window segments, from which an insertion's waiting and time warp are estimated."""

from typing import NamedTuple

from numba import float64

from ..constraints.time_windows import window_around
from ..data.problem import NEVER
from ..data.search import Search
from ..runtime.jit import inlined, kernel

HARD = 1e30  # the rate of a bound that may not be passed


class Segment(NamedTuple):
    """Consecutive nodes. The vehicle should start within [opens, closes], or pay a rate.

    Where a segment opens after an earlier one has closed, the vehicle waits. Where it closes
    before an earlier one opens, there is time warp, which costs `warp_cost`.
    """

    opens: float
    closes: float
    early_rate: float
    late_rate: float
    warp_cost: float


@inlined
def concatenate(s: Search, head: Segment, tail: Segment) -> Segment:
    warp_cost = max(head.warp_cost, tail.warp_cost)
    if head.opens > tail.closes:
        rate = min(head.early_rate, tail.late_rate)
        if rate > 0.5 * HARD:
            # The hard windows hold, so this time warp comes from breaks, which may move.
            rate = s.problem.features.time_warp_rate
        warp_cost = max(warp_cost, rate * (head.opens - tail.closes))
    return Segment(
        max(head.opens, tail.opens),
        min(head.closes, tail.closes),
        head.early_rate if head.opens >= tail.opens else tail.early_rate,
        tail.late_rate if tail.closes <= head.closes else head.late_rate,
        warp_cost,
    )


@inlined
def head_segment(s: Search, node: int) -> Segment:
    """The route up to and with this node."""
    own = s.current.segments[node]
    opens, closes = float64(own.head_opens), float64(own.head_closes)
    return Segment(opens, closes, float64(own.head_early_rate), HARD, 0.0)


@inlined
def tail_segment(s: Search, node: int, shift: int) -> Segment:
    """The route from this node on, if the lags before it grow by `shift`."""
    own = s.current.segments[node]
    opens, closes = float64(own.tail_opens - shift), float64(own.tail_closes - shift)
    return Segment(opens, closes, HARD, float64(own.tail_late_rate), 0.0)


@inlined
def node_segment(s: Search, node: int, shift: int) -> Segment:
    """One node of a route, if the lags before it grow by `shift`."""
    own = s.current.segments[node]
    opens, closes = float64(own.opens - shift), float64(own.closes - shift)
    return Segment(opens, closes, float64(own.early_rate), float64(own.late_rate), 0.0)


@inlined
def window_segment(s: Search, node: int, time: int, offset: int) -> Segment:
    """A node's own window around `time`, narrowed to its soft bounds."""
    visit = s.problem.visits[node]
    opens, closes = visit.earliest, visit.latest
    early_rate = late_rate = HARD
    if visit.first_gap < visit.end_gap:
        opens, closes = window_around(s.problem, node, time)
    if visit.early_rate > 0 and visit.soft_earliest > opens:
        opens = min(visit.soft_earliest, closes)
        early_rate = visit.early_rate
    if visit.late_rate > 0 and visit.soft_latest < closes:
        closes = max(visit.soft_latest, opens)
        late_rate = visit.late_rate
    return Segment(float64(opens - offset), float64(closes - offset), early_rate, late_rate, 0.0)


@inlined
def _update_node_segment(s: Search, index: int, offset: int, is_timed: bool) -> None:
    node = s.current.nodes[index]
    own = s.current.segments[index]
    own.offset = offset
    if not s.problem.features.has_complex_windows:
        own.opens, own.closes = node.earliest - offset, node.latest - offset
        return
    window = window_segment(s, index, own.time if is_timed else node.early, offset)
    own.opens, own.closes = int(window.opens), int(window.closes)
    own.early_rate, own.late_rate = window.early_rate, window.late_rate
    if is_timed:
        own.opens = min(own.opens, own.time - offset)
        own.closes = max(own.closes, own.time - offset)


@kernel
def update_segments(s: Search, v: int, is_timed: bool) -> None:
    """Fill a route's segments. If it `is_timed`, they widen to its times and count its breaks."""
    p = s.problem
    nodes = s.current.nodes
    route = s.current.routes[v]
    vehicle = p.vehicles[v]
    has_rates = p.features.has_complex_windows
    next_break = vehicle.first_break if is_timed else vehicle.end_break
    offset = 0
    opens, closes = -2 * NEVER, NEVER
    rate = 0.0
    index = vehicle.start
    for _ in range(route.size + 2):
        own = s.current.segments[index]
        while next_break < vehicle.end_break and s.current.breaks[next_break].start < own.time:
            if index != vehicle.start:
                offset += s.current.breaks[next_break].length
            next_break += 1
        _update_node_segment(s, index, offset, is_timed)
        if has_rates:
            # Nodes whose bounds are passed at the same moment add their rates.
            if own.opens > opens:
                rate = float64(own.early_rate)
            elif own.opens == opens:
                rate += own.early_rate
            own.head_early_rate = min(rate, HARD)
        opens, closes = max(opens, own.opens), min(closes, own.closes)
        own.head_opens, own.head_closes = opens, closes
        offset = min(offset + nodes[index].lag, NEVER)
        index = nodes[index].next
    route.wait = max(0, opens - closes)
    opens, closes = -2 * NEVER, NEVER
    rate = 0.0
    index = vehicle.end
    for _ in range(route.size + 2):
        own = s.current.segments[index]
        if has_rates:
            if own.closes < closes:
                rate = float64(own.late_rate)
            elif own.closes == closes:
                rate += own.late_rate
            own.tail_late_rate = min(rate, HARD)
        opens, closes = max(opens, own.opens), min(closes, own.closes)
        own.tail_opens, own.tail_closes = opens, closes
        index = nodes[index].previous
    s.counters.work += route.size + route.size // 2
