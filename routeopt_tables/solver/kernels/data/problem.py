"""The model as arrays, which all workers share and none changes.

Times are whole seconds from the start of the horizon, and rates are per second or per metre.
A node is a visit request, or a vehicle's start or end; the visit requests come first.
A pair of fields `first_x` and `end_x` is a slice of the array of that name.
"""

from numpy import bool_, float32, float64, int8, int32, int64, uint32

from ..runtime.bundle import Bundle, array, record, single

NEVER = 2**29  # later than any horizon; three of them still fit 32 bits
UNLIMITED_LOAD = 2**62

LEG = record(meters=float32, seconds=int32)
# A place on the unit sphere. `radius` is the earth's, or 0 for the open end of a route.
POINT = record(x=float64, y=float64, z=float64, radius=float64)

VISIT = record(
    shipment=int32,  # -1 at a vehicle's start or end
    is_pickup=bool_,
    is_locked=bool_,  # an injected constraint fixes its position on a route
    is_paired=bool_,  # its shipment has both a pickup and a delivery
    origin=uint32,
    destination=uint32,
    source_class=uint32,  # its row in `transitions`
    target_class=uint32,  # its column there
    extra_class=uint32,  # its column in `extra_seconds`
    duration=int32,
    earliest=int32,
    latest=int32,
    soft_earliest=int32,
    soft_latest=int32,
    first_gap=int32,
    end_gap=int32,
    first_precedence=int32,
    end_precedence=int32,
    early_rate=float64,
    late_rate=float64,
    cost=float64,
)

# The closed time between two windows.
GAP = record(closes=int32, opens=int32)

# One side of a precedence rule: the second node starts at least `offset` after the first.
PRECEDENCE = record(partner=int32, offset=int32, partner_is_first=bool_)

PRECEDENCE_RULE = record(first=int32, second=int32, offset=int32)

SHIPMENT = record(
    first_pickup=int32,
    first_delivery=int32,
    end_visit=int32,
    access=int32,  # its row in `vehicle_costs`
    type=int32,  # -1 unless a rule names its type
    locked_vehicle=int32,  # where its pickup is locked while its delivery is not, or -1
    max_ride=int32,
    max_detour=int32,
    detour_factor=float64,  # 0 for none
    penalty=float64,
    least_pay=float64,  # the hourly cost of its visits on any vehicle, or its penalty if less
    is_mandatory=bool_,
    is_excluded=bool_,  # ignored, or injected as skipped
    has_ride_limit=bool_,
    is_required=bool_,  # its type meets a requirement
    has_requirement=bool_,  # a type requirement names its type as dependent
)

ANY_ORDER, LAST_IN_FIRST_OUT, FIRST_IN_FIRST_OUT = range(3)

VEHICLE = record(
    start=int32,
    end=int32,
    last_locked=int32,  # nothing may be inserted before this node; the start, if none is locked
    kind=int32,  # vehicles of one kind are interchangeable
    profile=uint32,
    extra_class=uint32,
    first_break=int32,
    end_break=int32,
    first_frequency=int32,
    end_frequency=int32,
    multiple=float64,  # of travel durations
    fixed_cost=float64,
    per_meter=float64,
    per_travel_second=float64,
    per_second=float64,
    unloading=int8,
    is_closed=bool_,  # it takes no further visits
    is_always_used=bool_,
    must_serve=bool_,  # its start time is pinned, so it should not be left unused
    has_travel_limits=bool_,
    has_load_costs=bool_,
    needs_exact_evaluation=bool_,  # the constant-time estimate is not exact for its routes
)

ROUTE_TIME, TRAVEL_TIME, DISTANCE = range(3)
LIMIT = record(hard=float64, soft=float64, rate=float64, square_from=float64, square_rate=float64)

LOAD_LIMIT = record(
    soft_max=int64,
    min_start=int64,
    max_start=int64,
    min_end=int64,
    max_end=int64,
    meter_threshold=int64,
    second_threshold=int64,
    mean_demand=float64,
    soft_rate=float64,
    meter_rate_below=float64,
    meter_rate_above=float64,
    second_rate_below=float64,
    second_rate_above=float64,
)

BREAK = record(earliest=int32, latest=int32, length=int32)
FREQUENCY = record(min_length=int32, max_interval=int32)

# All transition attributes between two classes of node, added up.
TRANSITION = record(cost=float64, per_meter=float64, delay=int32, first_tier=int32)
# A change of the cost per metre beyond a distance. Tiers form linked lists that end at index 0.
TIER = record(meters=float64, rate=float64, next=int32)

NOT_SIMULTANEOUSLY, NOT_ON_ONE_ROUTE = 1, 2
ON_ROUTE, AT_PICKUP, AT_DELIVERY = range(3)
REQUIREMENT = record(mode=int32, rule=int32)

# What the model uses, so that the search pays for nothing else.
FEATURES = record(
    horizon=int64,
    visit_count=int64,
    stop_count=int64,  # of a plan that serves every shipment
    max_routes=int64,  # the most vehicles that may have visits
    near_count=int64,  # a visit is tried on the routes of this many of its nearest visits
    global_duration_rate=float64,
    time_warp_rate=float64,  # the estimated cost of a second by which breaks make a visit late
    arc_speed=float64,  # 0, unless legs are arcs between `points` and `legs` is empty
    has_times=bool_,  # some route could run out of time
    has_segments=bool_,  # some cost or limit depends on the timetable
    has_levels=bool_,  # the sum of a route's demands does not settle its load rules
    company_may_help=bool_,  # a shipment that cannot be served alone might be with others
    has_shortfalls=bool_,  # some vehicle must deliver or pick up a least amount
    has_transitions=bool_,
    has_extra_seconds=bool_,
    has_visit_costs=bool_,  # some visit has a cost, or some shipment's depends on its vehicle
    has_gaps=bool_,
    has_complex_windows=bool_,  # some window is soft, or one of several
    has_precedences=bool_,
    has_types=bool_,
    has_optional=bool_,
    is_metric=bool_,  # a sample of the legs keeps the triangle inequality, or nearly
    is_tiny=bool_,
)


class Problem(Bundle):
    features = single(FEATURES)
    legs = array(LEG, 3)  # [profile, origin, destination]
    points = array(POINT)
    visits = array(VISIT)  # by node
    gaps = array(GAP)
    precedences = array(PRECEDENCE)
    precedence_order = array(PRECEDENCE_RULE)  # the same rules once each, earlier ones first
    tied_visits = array(int32)  # those that have a rule
    shipments = array(SHIPMENT)
    vehicles = array(VEHICLE)
    limits = array(LIMIT, 2)  # [vehicle, ROUTE_TIME | TRAVEL_TIME | DISTANCE]
    vehicle_costs = array(float64, 2)  # [access, vehicle]; infinite where not allowed
    extra_seconds = array(int32, 2)  # [vehicle's class, visit's class]
    demands = array(int64, 2)  # [node, load type]; negative at deliveries
    preloads = array(int64, 2)  # [node, load type]; goods that must be aboard from the start
    capacities = array(int64, 2)  # [vehicle, load type]
    load_limits = array(LOAD_LIMIT, 2)
    breaks = array(BREAK)
    frequencies = array(FREQUENCY)
    transitions = array(TRANSITION, 2)
    tiers = array(TIER)
    incompatibilities = array(int8, 2)  # [type, type]
    requirement_starts = array(int32)  # the requirements of a type are a slice of `requirements`
    requirements = array(REQUIREMENT)
    required_types = array(bool_, 2)  # [rule, type]: the type meets the requirement
    kind_starts = array(int32)  # the vehicles of a kind are a slice of `kind_members`
    kind_members = array(int32)
    near_kinds = array(int32, 2)  # [shipment, rank], or -1; no ranks where the kinds are few
    sweep = array(int32)  # the visits, near ones together
    neighbours = array(int32, 2)  # [visit, rank]; the nearest first, itself at rank 0
    orderings = array(float32, 2)  # [ordering, shipment]: keys by which to sort before inserting
