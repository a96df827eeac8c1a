"""A plan under search, and the scratch space of one worker."""

from numpy import bool_, float32, float64, int32, int64, uint32, uint64

from .bundle import Bundle, array, nested, record, single
from .problem import Problem
from .timing.records import Clock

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

# What the screen knows of the timetable around a node. Subtracting `offset`, the lags before a
# node, turns each window into a range of start times for the vehicle. `opens` and `closes` are the
# range in which the node gets no dearer; `pull` and `push` are the rates for leaving it.
GUIDE = record(
    time=int32,
    offset=int32,
    opens=int32,
    closes=int32,
    pull=float32,
    push=float32,
    head_opens=int32,  # the same for the route up to and with this node
    head_closes=int32,
    head_pull=float32,
    tail_opens=int32,  # and for the route from this node on
    tail_closes=int32,
    tail_push=float32,
)

# The load after a node, less the start load, with its extremes up to and from that node.
LEVEL = record(
    level=int64, head_low=int64, head_high=int64, tail_low=int64, tail_high=int64, haul=float64
)

CARGO = record(net=int64, preload=int64)
REST = record(start=int32, length=int32)

ROUTE = record(
    size=int32,
    is_stranded=bool_,  # it should be used and is not; this ranks as a skipped mandatory shipment
    cost=float64,
    violation=float64,  # 0 if every hard rule holds; only a move under way may leave it higher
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


class State(Bundle):
    nodes = array(NODE)
    guides = array(GUIDE)
    levels = array(LEVEL, 2)  # [node, load type]
    routes = array(ROUTE)
    cargo = array(CARGO, 2)  # [vehicle, load type]
    rests = array(REST)  # by break request


# Penalties are summed in two floats and apart from costs, so that a huge one drowns nothing.
SCORE = record(missing=int64, penalty=float64, penalty_error=float64, cost=float64)

CONTROL = record(
    random=uint64,
    work=int64,
    work_limit=int64,
    moves=int64,
    move_work=int64,  # the part of `work` that those moves took
    penalty_scale=float64,  # moves are judged as if penalties were this many times higher
    greed=float64,  # that scale rises by this for each degree over `coldest`
    coldest=float64,
    route_tax=float64,  # moves are judged as if a route cost this many temperatures more
    temperature=float64,
    cooling=float64,  # the logarithm of the temperature falls by this per unit of work
    is_squeezing=bool_,  # judge a move by the shipments that it leaves out, before its cost
    is_shrinking=bool_,  # take a vehicle away whenever no shipment is waiting
    active=int64,
    max_active=int64,
    fewest_active=int64,  # shrinking stops here
    wanted_penalty=float64,  # squeezing treats shipments with a higher one as mandatory
    given_count=int64,
    seed_count=int64,
    sweep=int64,
    waiting_count=int64,
    fewest_waiting=int64,  # in this round
    unsaved_count=int64,
    # The plan's global duration, and the extremes from which it follows.
    span=int64,
    longest=int64,
    latest_start=int64,
    earliest_end=int64,
    # The move under way.
    touched_count=int64,
    broken_count=int64,
    pool_count=int64,
    blink_rate=float64,
    shortlist=int64,  # the most offers to price at a time
    is_thorough=bool_,  # try every route
    is_building=bool_,  # try every route whenever no near one will do
    forced_count=int64,  # this many shipments go to `forced_vehicle`, whatever they cost
    forced_vehicle=int64,
    may_open=bool_,  # an empty vehicle may be put to use
    is_wild=bool_,  # forced shipments may break rules, for later ones to mend
    is_spliced=bool_,  # whole stretches have changed route
    # The insertion under way.
    stamp=int64,
    open_stamp=int64,
    offer_count=int64,
    bound=float64,  # no offer at or above this is of use
    is_quoted=bool_,  # the clock holds the times of the choice
)

# Put `first` after one node and, for a pair, `second` after another; that may be `first`.
OFFER = record(
    cost=float64,  # the rise: an estimate, until the offer becomes the choice
    span_cost=float64,  # the part of it that is global duration cost
    violation=float64,  # the rise, for the choice
    vehicle=int32,
    first=int32,
    after_first=int32,
    second=int32,
    after_second=int32,
    is_exact=bool_,
)
CHOICE = -1  # the best offer that has been priced is kept behind the shortlist

# A shipment that the move under way tries to place.
POOLED = record(shipment=int32, was_served=bool_, key=float64)

PER_SHIPMENT = record(
    is_owned=bool_,  # this worker may move it
    is_pooled=bool_,
    is_lonely=bool_,  # no vehicle can serve it alone
    waiting_slot=int32,  # its place in `waiting`, or -1
    weight=int64,  # grows while it is left out; 0 if it need not be served
)

PER_VEHICLE = record(
    is_owned=bool_,
    is_touched=bool_,  # the backup holds its route as it was before this move
    is_unsaved=bool_,  # it differs from the best plan's
    is_proven=bool_,  # its final times are the cheapest
    stamp=int64,  # of the last insertion or ruin that has seen it
    open_stamp=int64,  # of the last insertion that scanned only its ends
    near_stamp=int64,  # of the last insertion whose delivery it passes near
    entry_cost=float64,
)

# Scratch values of the leg that follows a node.
PER_LEG = record(
    is_barred=bool_,
    stamp=int64,  # of the last insertion that has tried it beside a neighbour
    detour=float64,
    least_detour=float64,
    meters=float64,
    travel=int64,
    lag_in=int64,
    lag_out=int64,
)


class Search(Bundle):
    problem = nested(Problem)
    now = nested(State)
    backup = nested(State)
    best = nested(State)
    clock = nested(Clock)
    control = single(CONTROL)
    score = single(SCORE)
    best_score = single(SCORE)
    halt = array(bool_)  # one flag, which Python sets to stop every worker
    per_shipment = array(PER_SHIPMENT)
    per_vehicle = array(PER_VEHICLE)  # with one more, at -1, for the visits on no route
    per_leg = array(PER_LEG)
    spares = array(int32)  # an empty vehicle of each kind, or -1
    seeds = array(int32)  # the visits that this worker owns, near ones together
    waiting = array(int32)  # unserved shipments that have a weight
    listed = array(int32)  # routes to scan
    touched = array(int32)
    unsaved = array(int32)
    pool = array(POOLED)
    offers = array(OFFER)  # the cheapest first
    picked = array(int32)  # nodes
    type_counts = array(int32, 2)  # [on the route | aboard, type]
    types_seen = array(int32)
