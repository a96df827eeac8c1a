"""The scratch space in which a group of routes is timed."""

from numpy import bool_, float64, int32, int64

from ..bundle import Bundle, array, record, single

# A time to be chosen: a node's start, a break's start or end, or an end of the global duration.
EVENT = record(
    node=int32,
    service=int32,
    delay=int32,
    first_edge=int32,
    via=int32,
    visited=int32,
    is_moving=bool_,
    lag=int64,  # to the next event of the route
    earliest=int64,
    latest=int64,
    # The same three under the choices made so far.
    gap=int64,
    low=int64,
    high=int64,
    soft_earliest=int64,
    soft_latest=int64,
    early_rate=float64,
    late_rate=float64,
    slope=float64,
    supply=float64,
    time=int64,
    best_time=int64,
    best_high=int64,
)

# One route of the group; `first` and `last` are events.
MEMBER = record(
    vehicle=int32,
    first=int32,
    last=int32,
    placed=int32,  # how many of its breaks have a leg
    rest_mode=int32,
    is_soft=bool_,
    busy=int64,
    cost=float64,
    best_cost=float64,
)

# `head` starts at least `gap` after `tail`.
ARC = record(tail=int32, head=int32, gap=int64)
EDGE = record(target=int32, next=int32, capacity=float64)
BEND = record(position=int64, weight=float64)

# `slot` is the event after which a break lies; `split` is the travel done before it.
PLACEMENT = record(
    slot=int32,
    length=int64,
    split=int64,
    event=int32,
    start=int64,
    end=int64,
    best_start=int64,
    best_end=int64,
)

BREAK_SLOT, WINDOW_SIDE, REST_MODE = 0, 1, 2
OPTION = record(score=float64, where=int64, amount=int64)
DECISION = record(
    kind=int32,
    member=int32,
    subject=int32,
    first_option=int32,
    end_option=int32,
    where=int64,
    amount=int64,
    bound=float64,
)

# How a precedence rule sees a partner outside the group.
PARTNERS_FIXED, PARTNERS_FLEXIBLE = 0, 1

DIAL = record(
    member_count=int64,
    event_count=int64,
    arc_count=int64,
    depth=int64,
    visit_stamp=int64,
    partners=int64,
    not_before=int64,  # bounds on the start and the end of every route
    not_after=int64,
    has_span=bool_,  # the group is the whole plan, and pays the global duration cost
    is_final=bool_,  # search harder, and serve early among equal costs
    is_proven=bool_,
    has_partners=bool_,  # a precedence rule ties the group to a route outside it
    work=int64,
)


class Clock(Bundle):
    dial = single(DIAL)
    events = array(EVENT)
    members = array(MEMBER)
    arcs = array(ARC)
    edges = array(EDGE)
    bends = array(BEND)
    placements = array(PLACEMENT)  # by break request
    options = array(OPTION)
    decisions = array(DECISION)
    event_of = array(int32)  # by node; trust it only if that event names the node
    rides = array(int32)  # by node: the ride limit that a delivery had when last laid out
    queue = array(int32)
