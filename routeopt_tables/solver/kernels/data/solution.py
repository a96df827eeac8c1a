"""A plan under search: linked routes, and what each node knows of its route."""

from numpy import bool_, float32, float64, int32, int64, uint32

from ..runtime.bundle import Bundle, array, record

# Routes are doubly linked lists. A node fills one cache line, so it repeats a few fixed fields.
NODE = record(
    next=uint32,
    previous=uint32,
    route=int32,  # -1 while on none
    origin=uint32,
    destination=uint32,
    earliest=int32,
    latest=int32,
    service=int32,  # its duration on its present vehicle
    early=int32,  # the soonest that it can start, given the nodes before it
    late=int32,  # the latest, given the nodes after it
    # The leg to the next node; `lag` is service, travel and delay together.
    lag=int32,
    travel=int32,
    delay=int32,
    meters=float32,
    cost=float64,
)

# A node's time-window segments: of itself, of the route up to it (head) and from it on (tail).
# Subtracting `offset`, the lags before a node, turns each window into a range of start times for
# the vehicle. Within [opens, closes] a segment gets no dearer; the rates apply outside it.
SEGMENTS = record(
    time=int32,  # the node's start in the route's present timetable
    offset=int32,
    opens=int32,
    closes=int32,
    early_rate=float32,
    late_rate=float32,
    head_opens=int32,
    head_closes=int32,
    head_early_rate=float32,
    tail_opens=int32,
    tail_closes=int32,
    tail_late_rate=float32,
)

# The load after a node, less the start load, with its extremes up to and from that node.
LEVEL = record(
    level=int64,
    head_low=int64,
    head_high=int64,
    tail_low=int64,
    tail_high=int64,
    unit_cost=float64,  # of carrying one more unit from the route's start to this node
)

CARGO = record(net=int64, preload=int64)
TIMED_BREAK = record(start=int32, length=int32)

ROUTE = record(
    size=int32,
    is_left_idle=bool_,  # it should be used and is not; this ranks as a skipped mandatory shipment
    cost=float64,
    violation=float64,  # 0 if every hard rule holds; only a move under way may leave it higher
    shortfall=float64,  # of its load intervals, where that is priced and so no violation
    shortfall_cost=float64,  # the part of `cost` that this makes
    legs_cost=float64,  # the part of `cost` that its legs and visits make
    timing_cost=float64,  # the part of `cost` that depends on the times
    opening_cost=float64,  # what a first visit costs on top of its detour
    meters=float64,
    travel=int64,
    busy=int64,  # the sum of its lags
    wait=int64,
    # With no rise in cost it can last `duration`, start as late as this, or end as early as that.
    duration=int64,
    latest_start=int64,
    earliest_end=int64,
)

# Penalties are summed in two floats and apart from costs, so that a huge one hides no small cost.
SCORE = record(
    short_routes=int64,
    skipped_mandatory=int64,
    penalty=float64,
    penalty_error=float64,
    cost=float64,
)


class Solution(Bundle):
    nodes = array(NODE)
    segments = array(SEGMENTS)  # by node
    levels = array(LEVEL, 2)  # [node, load type]
    routes = array(ROUTE)  # by vehicle
    cargo = array(CARGO, 2)  # [vehicle, load type]
    breaks = array(TIMED_BREAK)  # by break request
