"""The rest of a request: its options, and the earlier plan that it starts from."""

from dataclasses import replace

from .declarations import FLAG, INSTANT, INTEGER, NUMBER, SECONDS, TEXT, TEXTS, Column, Table
from .shared_columns import ALTERNATIVE, SHIPMENT_ID, VEHICLE_ID, VISIT_KIND


def _option(name: str, meaning: str) -> Column:
    return Column(name, FLAG, meaning, name)


REQUEST_OPTIONS = Table(
    "request_options",
    "One row: how the model is to be solved. Flags and arguments override it.",
    (
        Column("label", TEXT, "Text that is copied to the plan's `label`.", "label"),
        Column(
            "parent",
            TEXT,
            "The cloud project of a request. It is stored, and has no effect.",
            "parent",
        ),
        Column("timeout_s", NUMBER, "The time limit, in seconds.", "timeout"),
        Column(
            "search_mode",
            TEXT,
            "Stop after a set amount of work (the default), or use all of the time.",
            "search_mode",
            choices=("RETURN_FAST", "CONSUME_ALL_AVAILABLE_TIME"),
        ),
        Column(
            "solving_mode",
            TEXT,
            "Whether to solve the model, or only to examine it.",
            "solving_mode",
            choices=(
                "DEFAULT_SOLVE",
                "VALIDATE_ONLY",
                "DETECT_SOME_INFEASIBLE_SHIPMENTS",
                "TRANSFORM_AND_RETURN_REQUEST",
            ),
        ),
        _option("use_geodesic_distances", "Travel in straight lines."),
        Column(
            "geodesic_meters_per_second",
            NUMBER,
            "The speed of travel in straight lines.",
            "geodesic_meters_per_second",
        ),
        _option("consider_road_traffic", "Let travel times depend on the time of day."),
        _option("populate_polylines", "Give each route a polyline."),
        _option("populate_transition_polylines", "Give each leg a polyline."),
        _option(
            "allow_large_deadline_despite_interruption_risk",
            "It has no effect, as long timeouts are always allowed.",
        ),
        Column(
            "max_validation_errors",
            INTEGER,
            "The most errors to report. The default is 100.",
            "max_validation_errors",
        ),
        Column(
            "not_before",
            INSTANT,
            "The current time, when re-planning a day in progress. Nothing new starts before it.",
        ),
    ),
    api=("",),
)

_PURPOSE = Column(
    "purpose",
    TEXT,
    "Whether the search starts from the route, must keep it, or only refreshes its details.",
    required=True,
    choices=("first_solution", "constraint", "refresh"),
)
ROUTE_FIELDS = {
    "first_solution": "injected_first_solution_routes",
    "constraint": "injected_solution_constraint.routes",
    "refresh": "refresh_details_routes",
}
_ROUTES = tuple(ROUTE_FIELDS.values())

INJECTED_ROUTES = Table(
    "injected_routes",
    "One route of an earlier plan.",
    (
        _PURPOSE,
        replace(VEHICLE_ID, api=("vehicle_index", "vehicle_label")),
        Column("start_time", INSTANT, "When the vehicle starts.", "vehicle_start_time"),
        Column("end_time", INSTANT, "When it ends.", "vehicle_end_time"),
    ),
    key=("purpose", "vehicle_id"),
    api=_ROUTES,
)

INJECTED_VISITS = Table(
    "injected_visits",
    "One visit of an injected route, in the order of the route.",
    (
        _PURPOSE,
        VEHICLE_ID,
        replace(SHIPMENT_ID, api=("shipment_index", "shipment_label")),
        replace(VISIT_KIND, api="is_pickup"),
        replace(ALTERNATIVE, api="visit_request_index"),
        Column("start_time", INSTANT, "When the visit starts.", "start_time"),
    ),
    key=("purpose", "vehicle_id"),
    api=tuple(f"{route}.visits" for route in _ROUTES),
)

INJECTED_BREAKS = Table(
    "injected_breaks",
    "One break of an injected route, in the order of the route.",
    (
        _PURPOSE,
        VEHICLE_ID,
        Column("start_time", INSTANT, "When the break starts.", "start_time"),
        Column("duration_s", SECONDS, "Its length.", "duration"),
    ),
    key=("purpose", "vehicle_id"),
    api=tuple(f"{route}.breaks" for route in _ROUTES),
)

INJECTED_SKIPS = Table(
    "injected_skips",
    "One shipment that must stay skipped.",
    (replace(SHIPMENT_ID, api=("index", "label")),),
    key=("shipment_id",),
    api=("injected_solution_constraint.skipped_shipments",),
)

RELAXATIONS = Table(
    "relaxations",
    "What may change in the routes that are injected as constraints, and from which visit on.",
    (
        Column(
            "vehicles",
            TEXTS,
            "The vehicles that it applies to. Empty means all that no other row names.",
            "vehicle_indices",
            refers_to="vehicles",
        ),
        Column(
            "level",
            TEXT,
            "What may change. Empty means nothing.",
            "relaxations.level",
            choices=(
                "RELAX_VISIT_TIMES_AFTER_THRESHOLD",
                "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD",
                "RELAX_ALL_AFTER_THRESHOLD",
            ),
        ),
        Column(
            "threshold_time",
            INSTANT,
            "It applies only to events at or after this time.",
            "relaxations.threshold_time",
        ),
        Column(
            "threshold_visit_count",
            INTEGER,
            "It applies only to events at or after this position. The vehicle's start is 0.",
            "relaxations.threshold_visit_count",
        ),
    ),
    api=("injected_solution_constraint.constraint_relaxations",),
)
