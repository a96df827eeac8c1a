"""One worker's state. Its scalars are grouped into records by who writes them."""

from numpy import bool_, float64, int32, int64, uint64

from ...params import InsertionParams, MoveParams, PriceParams, RuinParams, TimingParams
from ..runtime.bundle import Bundle, array, nested, record, record_like, single
from .problem import Problem
from .scheduler import Scheduler
from .solution import SCORE, Solution

# Python writes this before a task, and kernels only read it.
ROUND = record(
    work_limit=int64,
    temperature=float64,  # at the start of the round
    cooling=float64,  # the logarithm of the temperature falls by this per unit of work
    penalty_scaling=float64,  # penalties count this share more for each degree over the next field
    final_temperature=float64,
    route_penalty=float64,  # moves are judged as if a route cost this many temperatures more
    counts_absences=bool_,  # judge a move by the shipments that it leaves out, before its cost
    high_penalty=float64,  # absences are counted for optional shipments with a higher penalty too
    prices_skips=bool_,  # judge a move by the price of the shipments that it leaves out
    prices_shortfall=bool_,  # a route may miss its load intervals, at a price
    base_price=float64,
    most_skip_price=float64,
    most_shortfall_price=float64,
    fewest_skipped=int64,  # a solution that skips no more mandatory shipments is complete
    most_skipped=int64,  # at a price
    seed_count=int64,  # the length of `seeds`
    given_count=int64,  # the nodes in `node_buffer` that `LOAD` puts on routes
)

# Python sets these, and fleet minimisation in `annealing` lowers them.
FLEET = record(
    max_routes=int64,
    target_routes=int64,  # drop a route whenever all is assigned, down to this many
)

# Python sets the two prices, and `prices` steers them.
PRICES = record(
    skip=float64,
    shortfall=float64,
    moves=int64,
    complete_moves=int64,
    legal_moves=int64,
    has_completed=bool_,
)

# Any kernel advances these. They are never set back, not even when a move is undone.
COUNTERS = record(
    random=uint64,
    work=int64,
    stamp=int64,  # a new one for each ruin and insertion, to mark what that has seen
    sweep=int64,  # the position in `seeds`
    moves=int64,
    move_work=int64,  # the part of `work` that those moves took
)

# `routes/` keeps these in step with the current solution.
TOTALS = record(
    routes=int64,  # that have a visit
    unassigned=int64,  # the length of the list of that name
    fewest_unassigned=int64,  # in this round
    unsaved=int64,  # the length of the list of that name
    touched=int64,  # the same
)

# `constraints/global_duration` writes the plan's global duration, and the extremes that give it.
GLOBAL_DURATION = record(seconds=int64, longest=int64, latest_start=int64, earliest_end=int64)

# `ruin/` sets up the move under way.
MOVE = record(
    removed_count=int64,
    infeasible_count=int64,  # routes; insertions keep it up to date
    penalty_scale=float64,  # the move is judged as if penalties were this many times higher
    blink_chance=float64,
    shortlist=int64,  # the most candidates to evaluate at a time
    tries_all_routes=bool_,
    is_exhaustive=bool_,  # prune nothing by an estimate or by the budget
    is_construction=bool_,  # try every route whenever no near one has a position
    forced_count=int64,  # the first so many removed shipments are inserted whatever they cost,
    forced_vehicle=int64,  # and on this vehicle, unless it is -1
    may_open=bool_,  # an empty vehicle may be put to use
    allows_infeasible=bool_,  # forced shipments may break rules, for later ones to repair
    keeps_required=bool_,  # string removal leaves shipments of required types where they are
    has_exchange=bool_,  # whole parts of routes were exchanged or reversed
)

# `insertion/` writes this for the shipment under way.
INSERTION = record(
    candidate_count=int64,
    bound=float64,  # no candidate that costs this or more is of use
    partial_stamp=int64,  # of the last insertion that scanned only the ends of some route
    is_ordered=bool_,  # `per_tied_node` says which nodes precedence rules put before and after it
    order_stamp=int64,
    narrowed_count=int64,
    group_tries_left=int64,
    is_timed=bool_,  # the scheduler still holds the times of the best candidate
)

# Put `first` after one node and, for a pair, `second` after another; that may be `first`.
CANDIDATE = record(
    cost=float64,  # the rise: an estimate, until the candidate has been evaluated
    global_cost=float64,  # the part of it that is global duration cost
    violation=float64,  # the rise, once it has been evaluated
    vehicle=int32,
    first=int32,
    after_first=int32,
    second=int32,
    after_second=int32,
    is_exact=bool_,  # the estimate needs no evaluation
)
BEST = -1  # the best candidate that has been evaluated is kept behind the shortlist

# A shipment that the move under way tries to insert.
REMOVED = record(shipment=int32, was_served=bool_, sort_key=float64)

PER_SHIPMENT = record(
    is_owned=bool_,  # this worker may move it
    is_removed=bool_,
    fails_alone=bool_,  # no vehicle can serve it alone
    is_impossible=bool_,  # nor with any others
    unassigned_slot=int32,  # its position in `unassigned`, or -1
    absences=int64,  # grows while it is unassigned; 0 if it need not be served
    surcharge=float64,  # the share by which leaving it out costs more than `prices.skip`
)

PER_VEHICLE = record(
    is_owned=bool_,
    is_touched=bool_,  # the backup holds its route as it was before this move
    is_unsaved=bool_,  # it differs from the best solution's
    is_proven=bool_,  # its final times are the cheapest
    stamp=int64,  # of the last insertion or ruin that has seen it
    partial_stamp=int64,  # of the last insertion that scanned only its ends
    near_stamp=int64,  # of the last insertion whose delivery it passes near
    surcharge=float64,  # the share by which its shortfall costs more than `prices.shortfall`
    entry_cost=float64,  # what the shipment under way costs on it, wherever it goes
)

# Scratch values of the leg that follows a node, for the shipment under way.
PER_LEG = record(
    # By type rules: it may not be aboard, be picked up, or be delivered in this leg.
    is_forbidden=bool_,
    forbids_pickup=bool_,
    forbids_delivery=bool_,
    needs_before=int32,  # the visits so far that lack its type, which they require
    stamp=int64,  # of the last insertion that has tried it beside a neighbour
    # What the delivery adds if it goes into this leg.
    detour=float64,
    least_detour=float64,  # of this leg and all later ones
    meters=float64,
    travel=int64,
    lag_in=int64,
    lag_out=int64,
)

# What `constraints/precedence` notes of a node, for the shipment under way.
PER_TIED_NODE = record(
    is_bound=bool_,  # precedence rules apply to the node
    is_narrowed=bool_,  # they have narrowed its bounds, which were these
    own_early=int32,
    own_late=int32,
    order=int32,  # flags for where it must lie, if the next field is current
    order_stamp=int64,
)


class KernelParams(Bundle):
    ruin = single(record_like(RuinParams))
    moves = single(record_like(MoveParams))
    insertion = single(record_like(InsertionParams))
    timing = single(record_like(TimingParams))
    prices = single(record_like(PriceParams))


class Search(Bundle):
    problem = nested(Problem)
    params = nested(KernelParams)
    current = nested(Solution)
    backup = nested(Solution)
    best = nested(Solution)
    score = single(SCORE)
    best_score = single(SCORE)
    scheduler = nested(Scheduler)
    round = single(ROUND)
    fleet = single(FLEET)
    prices = single(PRICES)
    counters = single(COUNTERS)
    totals = single(TOTALS)
    global_duration = single(GLOBAL_DURATION)
    move = single(MOVE)
    insertion = single(INSERTION)
    halt = array(bool_)  # one flag, which Python sets to stop every worker
    per_shipment = array(PER_SHIPMENT)
    per_vehicle = array(PER_VEHICLE)  # with one more, at -1, for the visits on no route
    per_leg = array(PER_LEG)
    per_tied_node = array(PER_TIED_NODE)
    empty_vehicles = array(int32)  # one of each kind, or -1
    seeds = array(int32)  # the visits that this worker owns, near ones together
    unassigned = array(int32)  # unserved shipments whose absences are counted
    touched = array(int32)  # routes that the move under way has changed
    unsaved = array(int32)  # routes that differ from the best solution's
    to_scan = array(int32)  # routes
    removed = array(REMOVED)
    candidates = array(CANDIDATE)  # the cheapest first
    narrowed = array(int32)  # nodes
    node_buffer = array(int32)
    type_counts = array(int32, 2)  # [on the route | aboard, type]
    types_seen = array(int32)
