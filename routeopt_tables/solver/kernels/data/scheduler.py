"""The scratch space in which a group of routes is timed."""

from numpy import bool_, float64, int32, int64

from ..runtime.bundle import Bundle, array, record, single
from ..runtime.jit import inlined, kernel

# A time to be chosen: a node's start, a break's start or end, or an end of the global duration.
EVENT = record(
    node=int32,  # -1 if it is no node's start
    service=int32,
    delay=int32,
    # For the minimum cuts of `timing/network`.
    first_edge=int32,
    via=int32,
    visited=int32,
    is_moving=bool_,
    lag=int64,  # to the next event of the route
    earliest=int64,
    latest=int64,
    # The same three under the decisions made so far.
    gap=int64,
    low=int64,
    high=int64,
    soft_earliest=int64,
    soft_latest=int64,
    early_rate=float64,
    late_rate=float64,
    slope=float64,  # the cost of each second later
    supply=float64,
    time=int64,
    best_time=int64,
    best_high=int64,
)

# How the breaks of a route enter the network once its frequency constraints have failed.
# A break that stretches needs a fixed share of its leg's travel before it, to stay a difference.
NOT_IN_NETWORK, FIXED_LENGTHS, STRETCH_IN_PLACE, STRETCH_AFTER_TRAVEL, STRETCH_BEFORE_TRAVEL = (
    range(5)
)
STRETCH_AS_DECIDED = 5

# One route of the group; `first` and `last` are events.
MEMBER = record(
    vehicle=int32,
    first=int32,
    last=int32,
    placed=int32,  # how many of its breaks have a leg
    break_mode=int32,
    has_soft_windows=bool_,
    busy=int64,
    cost=float64,
    best_cost=float64,
)

# `head` starts at least `gap` after `tail`.
ARC = record(tail=int32, head=int32, gap=int64)
EDGE = record(target=int32, next=int32, capacity=float64)
# Where the slope of a piecewise linear cost changes, and by how much.
BREAKPOINT = record(position=int64, weight=float64)

# Where a break lies.
PLACEMENT = record(
    slot=int32,  # the event that it follows; the one before the first, if it precedes the route
    length=int64,
    travel_before=int64,  # within its leg
    decided_travel=int64,  # the same, as decided without branching
    event=int32,  # its start in the network
    start=int64,
    end=int64,
    best_start=int64,
    best_end=int64,
)

# What a decision of the branch and bound is about, and what its option's two values mean.
BREAK_SLOT = 0  # the slot and the length of a break
WINDOW_SIDE = 1  # the earliest and the latest time of an event
BREAK_MODE = 2  # a member's mode, and nothing
OPTION = record(score=float64, first_value=int64, second_value=int64)
DECISION = record(
    kind=int32,
    member=int32,
    subject=int32,  # the break or the event
    first_option=int32,  # those that are still untried
    end_option=int32,
    first_value=int64,  # of the option that is being tried
    second_value=int64,
    bound=float64,
)

# A partial timetable of `timing/labelling`, which ends with a visit or a break.
LABEL = record(
    parent=int32,
    event=int32,  # the visit, or the event that the break follows
    next_break=int32,
    break_length=int64,  # -1 at a visit
    time=int64,  # at which the visit or the break ends
    travel_left=int64,
    rank=float64,
)
# The time since a break, or since the route's start.
INTERVAL = record(busy=int64, latest_begin=int64)

# The routes that are timed together, and on what terms.
GROUP = record(
    member_count=int64,
    event_count=int64,
    arc_count=int64,
    depth=int64,  # of decisions
    visit_stamp=int64,
    not_before=int64,  # bounds on the start and the end of every route
    not_after=int64,
    label_count=int64,
    most_labels=int64,  # in one front
    longest_duration=int64,  # of a label
    tries_left=int64,  # to bring other routes into the group; negative for no limit
    may_move_partners=bool_,  # precedence partners on other routes need not keep their times
    is_whole_plan=bool_,  # the group pays the global duration cost
    is_final=bool_,  # search harder, and serve early among equal costs
    is_proven=bool_,  # no times are cheaper than the best found
    has_partners=bool_,  # a precedence rule ties the group to a route outside it
    work=int64,
)


class Scheduler(Bundle):
    group = single(GROUP)
    events = array(EVENT)
    members = array(MEMBER)
    arcs = array(ARC)
    edges = array(EDGE)
    breakpoints = array(BREAKPOINT)
    placements = array(PLACEMENT)  # by break request
    options = array(OPTION)
    decisions = array(DECISION)
    labels = array(LABEL)
    intervals = array(INTERVAL, 2)  # [label, duration | frequency constraint]
    fronts = array(int32, 2)
    front_sizes = array(int32)
    event_of = array(int32)  # by node; trust it only if that event names the node
    ride_limits = array(int32)  # by node: the limit that a delivery had when it was last timed
    queue = array(int32)


@inlined
def add_arc(scheduler: Scheduler, tail: int, head: int, gap: int) -> None:
    arc = scheduler.arcs[scheduler.group.arc_count]
    arc.tail = tail
    arc.head = head
    arc.gap = gap
    scheduler.group.arc_count += 1


@kernel
def add_free_event(scheduler: Scheduler, index: int, low: int, high: int) -> None:
    """An event that is no node's start, and has no cost."""
    event = scheduler.events[index]
    event.node = -1
    event.low, event.high = low, high
    event.time = 0
    event.early_rate = event.late_rate = event.slope = 0.0


@inlined
def add_option(scheduler: Scheduler, used: int, score: float, first: int, second: int) -> int:
    """Returns how many options are then in use. The one with the lowest score is tried first."""
    if used == len(scheduler.options):
        scheduler.group.is_proven = False
        return used
    option = scheduler.options[used]
    option.score = score
    option.first_value, option.second_value = first, second
    return used + 1


@inlined
def is_within_route(scheduler: Scheduler, member_index: int, break_index: int) -> bool:
    """Whether a placed break lies between its route's start and end."""
    member = scheduler.members[member_index]
    return member.first <= scheduler.placements[break_index].slot < member.last
