"""The tables of a plan. Together they hold everything in the API's response."""

import polars as pl

from .declarations import (
    DATE,
    FLAG,
    INSTANT,
    INTEGER,
    LOADS,
    NUMBER,
    SECONDS,
    TEXT,
    Column,
    Kind,
    Table,
)

PARTITION = (
    Column("service_date", DATE, "The day that is planned."),
    Column("region", TEXT, "The region that is planned."),
)
_RUN = (*PARTITION, Column("run_id", TEXT, "The run that made the plan."))
_VEHICLE = Column("vehicle_id", TEXT, "The vehicle.")
_SHIPMENT = Column("shipment_id", TEXT, "The shipment.")
_POLYLINE = Column("polyline", TEXT, "The path, as an encoded polyline, if it was asked for.")
_TIMES = (
    Column("travel_duration_s", SECONDS, "Time spent travelling."),
    Column("wait_duration_s", SECONDS, "Time spent waiting, not counting breaks."),
    Column("delay_duration_s", SECONDS, "Delays from `transition_attributes`."),
    Column("break_duration_s", SECONDS, "Time spent in breaks on the way."),
)
_DISTANCE = Column("travel_distance_m", NUMBER, "Distance travelled.")
_METRICS = (
    Column(
        "performed_shipment_count",
        INTEGER,
        "Shipments carried. A pickup and its delivery count as one.",
    ),
    Column(
        "performed_mandatory_shipment_count",
        INTEGER,
        "Shipments carried that have no penalty cost.",
    ),
    Column(
        "performed_shipment_penalty_cost_sum",
        NUMBER,
        "The sum of the penalty costs of the shipments carried.",
    ),
    *_TIMES,
    Column("visit_duration_s", SECONDS, "Time spent at visits."),
    Column("total_duration_s", SECONDS, "Travel, wait, delay, break and visit time together."),
    _DISTANCE,
    Column("max_loads", LOADS, "The peak load of each type."),
)

PLANS = Table(
    "plans",
    "One run.",
    (
        *_RUN,
        Column("created_at", INSTANT, "When the run ended."),
        Column("label", TEXT, "The request's label."),
        Column("scenario", TEXT, "The name of a what-if run, which is never the current plan."),
        Column("timezone", TEXT, "The zone of the region's local times."),
        Column("total_cost", NUMBER, "The sum of `costs`."),
        Column("used_vehicle_count", INTEGER, "Vehicles that have a route."),
        Column("skipped_shipment_count", INTEGER, "Shipments that are not carried."),
        Column("skipped_mandatory_shipment_count", INTEGER, "The mandatory ones among them."),
        Column("start_time", INSTANT, "When the first vehicle starts."),
        Column("end_time", INSTANT, "When the last vehicle ends."),
        *_METRICS,
        Column("travel_source", TEXT, "Where travel times and distances came from."),
        Column("search_mode", TEXT, "How the search decided to stop."),
        Column("seed", INTEGER, "The search's random seed."),
        Column("workers", INTEGER, "The number of threads that searched."),
        Column("work", INTEGER, "The work of each thread, in the search's own units."),
        Column("solve_s", NUMBER, "Wall time of the search."),
    ),
    key=("run_id",),
)

ROUTES = Table(
    "routes",
    "One vehicle. The row of an unused vehicle holds only its id, index and label.",
    (
        *_RUN,
        _VEHICLE,
        Column("vehicle_index", INTEGER, "Its position in `vehicles`, from 0."),
        Column("vehicle_label", TEXT, "Its label."),
        Column("is_used", FLAG, "Whether it has a route."),
        Column("start_time", INSTANT, "When it starts."),
        Column("end_time", INSTANT, "When it ends."),
        Column("total_cost", NUMBER, "The sum of its rows in `costs`."),
        Column("visit_count", INTEGER, "Its pickups and deliveries."),
        *_METRICS,
        Column("max_fullness", NUMBER, "The highest of the five shares that follow."),
        Column("distance_fullness", NUMBER, "Share of its distance limit that it uses."),
        Column("travel_duration_fullness", NUMBER, "Share of its travel time limit that it uses."),
        Column(
            "active_duration_fullness", NUMBER, "Share of its route duration limit that it uses."
        ),
        Column(
            "max_load_fullness",
            NUMBER,
            "Its peak load as a share of the limit, for the fullest load type.",
        ),
        Column("active_span_fullness", NUMBER, "Share of its shift that it uses."),
        Column(
            "has_traffic_infeasibilities",
            FLAG,
            "Traffic makes some leg take longer than the timetable allows.",
        ),
        _POLYLINE,
    ),
    key=("run_id", "vehicle_id"),
)

VISITS = Table(
    "visits",
    "One pickup or delivery.",
    (
        *_RUN,
        _VEHICLE,
        Column("sequence", INTEGER, "Its position on the route, from 0."),
        _SHIPMENT,
        Column("shipment_index", INTEGER, "The shipment's position in `shipments`, from 0."),
        Column("is_pickup", FLAG, "A pickup, not a delivery."),
        Column("alternative", INTEGER, "Which of the pickups or deliveries was chosen, from 0."),
        Column("start_time", INSTANT, "When service starts."),
        Column("end_time", INSTANT, "When it ends."),
        Column("duration_s", SECONDS, "Its length, with the vehicle's extra time."),
        Column(
            "detour_s",
            SECONDS,
            "How much later it starts than after a direct drive: from the pickup for its delivery, "
            "and otherwise from the vehicle's start.",
        ),
        Column("load_demands", LOADS, "The change in load: negative at a delivery."),
        Column("lat", NUMBER, "Latitude, where known."),
        Column("lng", NUMBER, "Longitude, where known."),
        Column("earliest", INSTANT, "Opening of the window in which it starts."),
        Column("latest", INSTANT, "Close of that window."),
        Column("early_s", SECONDS, "Time before its soft earliest time."),
        Column("late_s", SECONDS, "Time after its soft latest time."),
        Column("shipment_label", TEXT, "The shipment's label."),
        Column("visit_label", TEXT, "The visit's label."),
    ),
    key=("run_id", "vehicle_id", "sequence"),
)

TRANSITIONS = Table(
    "transitions",
    "One leg. A route with n visits has n + 1.",
    (
        *_RUN,
        _VEHICLE,
        Column("sequence", INTEGER, "The `sequence` of the visit that it leads to."),
        Column("from_shipment_id", TEXT, "The shipment just served; empty at the start."),
        Column("shipment_id", TEXT, "The shipment served next; empty at the end."),
        Column("start_time", INSTANT, "When the previous stop ends."),
        Column("end_time", INSTANT, "When the next stop starts."),
        *_TIMES,
        Column("total_duration_s", SECONDS, "Travel, wait, delay and break time together."),
        _DISTANCE,
        Column("vehicle_loads", LOADS, "What is on board."),
        Column(
            "traffic_info_unavailable", FLAG, "Traffic was asked for, but there is no data on it."
        ),
        _POLYLINE,
    ),
    key=("run_id", "vehicle_id", "sequence"),
)

BREAKS = Table(
    "breaks",
    "One break. It may lie before the route's start or after its end.",
    (
        *_RUN,
        _VEHICLE,
        Column("sequence", INTEGER, "Its position among the vehicle's breaks, from 0."),
        Column("start_time", INSTANT, "When it starts."),
        Column("end_time", INSTANT, "When it ends."),
        Column("duration_s", SECONDS, "Its length."),
    ),
    key=("run_id", "vehicle_id", "sequence"),
)

_REASON_FIELDS = {
    "code": pl.String,
    "example_vehicle_id": pl.String,
    "example_vehicle_index": pl.Int64,
    "load_type": pl.String,
}
REASONS = Kind(f"list of ({', '.join(_REASON_FIELDS)})", pl.List(pl.Struct(_REASON_FIELDS)))

SKIPPED_SHIPMENTS = Table(
    "skipped_shipments",
    "One shipment that is not carried.",
    (
        *_RUN,
        _SHIPMENT,
        Column("shipment_index", INTEGER, "Its position in `shipments`, from 0."),
        Column("shipment_label", TEXT, "Its label."),
        Column("is_mandatory", FLAG, "It has no penalty cost and is not ignored."),
        Column("penalty_cost", NUMBER, "Its penalty cost."),
        Column("reason_code", TEXT, "The main reason: one of the API's codes, or one of ours."),
        Column("reason", TEXT, "Why, in plain words."),
        Column("reasons", REASONS, "All of the API's reason codes that apply."),
        Column(
            "incompatible_vehicle_ratio", NUMBER, "Share of vehicles that those codes rule out."
        ),
    ),
    key=("run_id", "shipment_id"),
)

COSTS = Table(
    "costs",
    "One kind of cost of one route, one skipped shipment or the whole plan. Zeros are left out.",
    (
        *_RUN,
        Column("vehicle_id", TEXT, "The vehicle, for a cost of a route."),
        Column("shipment_id", TEXT, "The shipment, for a penalty."),
        Column("cost_key", TEXT, "The path of the API field that causes it."),
        Column("cost", NUMBER, "The amount."),
    ),
    key=("run_id", "vehicle_id", "shipment_id", "cost_key"),
)

VALIDATION_ERRORS = Table(
    "validation_errors",
    "One error or warning about the input.",
    (
        *_RUN,
        Column("severity", TEXT, "An error stops the run.", choices=("error", "warning")),
        Column("code", INTEGER, "The API's code."),
        Column("display_name", TEXT, "The name of that code."),
        Column("message", TEXT, "What is wrong, and the remedy."),
        Column("table_name", TEXT, "The input table."),
        Column("row", INTEGER, "The row in it, from 1, not counting the header."),
        Column("column_name", TEXT, "The column."),
        _SHIPMENT,
        _VEHICLE,
        Column("field_path", TEXT, "The path of the same field in a request."),
        Column("offending_values", TEXT, "The values found there."),
    ),
)

SEARCH_PROGRESS = Table(
    "search_progress",
    "The best plan at one moment of the search.",
    (
        *_RUN,
        Column("elapsed_s", NUMBER, "Time since the search began."),
        Column("cost", NUMBER, "The plan's cost."),
        Column("skipped_mandatory_shipment_count", INTEGER, "Mandatory shipments left out."),
        Column(
            "work", INTEGER, "The work of each thread since the previous row. A replay repeats it."
        ),
    ),
)
