"""The fleet: `vehicles`, and the longer tables behind its flat columns."""

from .declarations import (
    FLAG,
    INSTANT,
    INTEGER,
    NUMBER,
    SECONDS,
    TEXT,
    TEXTS,
    Column,
    Shorthand,
    Table,
)
from .shared_columns import LOAD_TYPE, VEHICLE_ID, WINDOW, place


def _load_cost(unit: str, api: str, words: str) -> tuple[Column, ...]:
    return (
        Column(
            f"{unit}_load_threshold",
            INTEGER,
            f"Load above which each unit has another cost per {words}.",
            f"{api}.load_threshold",
        ),
        *(
            Column(
                f"cost_per_unit_{unit}_{side}",
                NUMBER,
                f"Cost per {words} of each unit of load {side} `{unit}_load_threshold`.",
                f"{api}.cost_per_unit_{side}_threshold",
            )
            for side in ("below", "above")
        ),
    )


def _duration_limit(name: str, words: str) -> tuple[Column, ...]:
    api = f"{name}_duration_limit"
    return (
        Column(f"max_{name}_duration_s", SECONDS, f"Longest {words}.", f"{api}.max_duration"),
        Column(
            f"soft_max_{name}_duration_s",
            SECONDS,
            f"A longer {words} has a cost per hour.",
            f"{api}.soft_max_duration",
        ),
        Column(
            f"cost_per_{name}_hour_over",
            NUMBER,
            f"Cost of each hour over `soft_max_{name}_duration_s`.",
            f"{api}.cost_per_hour_after_soft_max",
        ),
        Column(
            f"quadratic_max_{name}_duration_s",
            SECONDS,
            f"A longer {words} has a cost per squared hour.",
            f"{api}.quadratic_soft_max_duration",
        ),
        Column(
            f"cost_per_square_{name}_hour_over",
            NUMBER,
            f"Cost that is multiplied by the square of the hours over "
            f"`quadratic_max_{name}_duration_s`.",
            f"{api}.cost_per_square_hour_after_quadratic_soft_max",
        ),
    )


def distance_limit(api: str, words: str) -> tuple[Column, ...]:
    return (
        Column("max_distance_m", INTEGER, f"Longest {words}.", f"{api}.max_meters"),
        Column(
            "soft_max_distance_m",
            INTEGER,
            f"Length of the {words} at which its cost per kilometre changes.",
            f"{api}.soft_max_meters",
        ),
        Column(
            "cost_per_kilometer_under",
            NUMBER,
            "Cost of each kilometre up to `soft_max_distance_m`; for transitions only.",
            f"{api}.cost_per_kilometer_below_soft_max",
        ),
        Column(
            "cost_per_kilometer_over",
            NUMBER,
            "Cost of each kilometre over `soft_max_distance_m`.",
            f"{api}.cost_per_kilometer_above_soft_max",
        ),
    )


VEHICLE_WINDOWS = Table(
    "vehicle_windows",
    "One time window in which a vehicle may start or end its route.",
    (
        VEHICLE_ID,
        Column("kind", TEXT, "Which end of the route.", required=True, choices=("start", "end")),
        *WINDOW,
    ),
    key=("vehicle_id", "kind"),
    api=("model.vehicles.start_time_windows", "model.vehicles.end_time_windows"),
)

LOAD_LIMITS = Table(
    "load_limits",
    "One load type on one vehicle. A type with no row is not limited.",
    (
        VEHICLE_ID,
        LOAD_TYPE,
        Column("max_load", INTEGER, "The most that may be on board.", "max_load"),
        Column("soft_max_load", INTEGER, "A higher peak load has a cost.", "soft_max_load"),
        Column(
            "cost_per_unit_over",
            NUMBER,
            "Cost of each unit by which the peak load exceeds `soft_max_load`.",
            "cost_per_unit_above_soft_max",
        ),
        Column("min_start_load", INTEGER, "Minimum load at the start.", "start_load_interval.min"),
        Column("max_start_load", INTEGER, "Maximum load at the start.", "start_load_interval.max"),
        Column("min_end_load", INTEGER, "Minimum load at the end.", "end_load_interval.min"),
        Column("max_end_load", INTEGER, "Maximum load at the end.", "end_load_interval.max"),
        *_load_cost("km", "cost_per_kilometer", "kilometre"),
        *_load_cost("hour", "cost_per_traveled_hour", "hour of travel"),
    ),
    key=("vehicle_id", "load_type"),
    api=("model.vehicles.load_limits",),
)

BREAK_REQUESTS = Table(
    "break_requests",
    "One break that a used vehicle must take. A vehicle's breaks come in the order of its rows.",
    (
        VEHICLE_ID,
        Column("earliest", INSTANT, "The break may not start before this.", "earliest_start_time"),
        Column("latest", INSTANT, "The break may not start after this.", "latest_start_time"),
        Column("duration_s", SECONDS, "Shortest length of the break.", "min_duration"),
    ),
    key=("vehicle_id",),
    api=("model.vehicles.break_rule.break_requests",),
)

BREAK_FREQUENCIES = Table(
    "break_frequencies",
    "How often a vehicle must rest, using the breaks in `break_requests`.",
    (
        VEHICLE_ID,
        Column("min_break_s", SECONDS, "Shorter breaks do not count.", "min_break_duration"),
        Column(
            "max_interval_s",
            SECONDS,
            "Longest time on the route without a break of at least `min_break_s`.",
            "max_inter_break_duration",
        ),
    ),
    key=("vehicle_id",),
    api=("model.vehicles.break_rule.frequency_constraints",),
)

EXTRA_VISIT_DURATIONS = Table(
    "extra_visit_durations",
    "How much longer one vehicle stays at visits of one type.",
    (
        VEHICLE_ID,
        Column("visit_type", TEXT, "One of a visit's `visit_types`.", required=True),
        Column(
            "duration_s",
            SECONDS,
            "The extra time.",
            "extra_visit_duration_for_visit_type",
            required=True,
        ),
    ),
    key=("vehicle_id", "visit_type"),
    api=("model.vehicles",),
)

VEHICLES = Table(
    "vehicles",
    "One vehicle for one shift. With no start or no end place, that end of its route is open.",
    (
        Column("vehicle_id", TEXT, "Your own unique id.", required=True),
        Column("label", TEXT, "The API's label. The default is the id.", "label"),
        Column("display_name", TEXT, "A name to display.", "display_name"),
        *place("start_", "start", "the start"),
        *place("end_", "end", "the end"),
        Column("start_tags", TEXTS, "Tags of the start.", "start_tags"),
        Column("end_tags", TEXTS, "Tags of the end.", "end_tags"),
        Column("profile", TEXT, "Its profile in `matrices`. A start tag may name it instead."),
        Column("fixed_cost", NUMBER, "Cost of using it for one shipment or more.", "fixed_cost"),
        Column("cost_per_hour", NUMBER, "Cost of each hour from start to end.", "cost_per_hour"),
        Column(
            "cost_per_traveled_hour",
            NUMBER,
            "Cost of each hour of travel.",
            "cost_per_traveled_hour",
        ),
        Column("cost_per_kilometer", NUMBER, "Cost of each kilometre.", "cost_per_kilometer"),
        *_duration_limit("route", "time from start to end"),
        *_duration_limit("travel", "total travel time"),
        *distance_limit("route_distance_limit", "route"),
        Column(
            "travel_duration_multiple",
            NUMBER,
            "Factor on its travel times: 2 is half as fast.",
            "travel_duration_multiple",
        ),
        Column(
            "unloading_policy",
            TEXT,
            "The order in which it must deliver what it picked up.",
            "unloading_policy",
            choices=("LAST_IN_FIRST_OUT", "FIRST_IN_FIRST_OUT"),
        ),
        Column(
            "travel_mode",
            TEXT,
            "Its mode of travel on roads.",
            "travel_mode",
            choices=("DRIVING", "WALKING"),
        ),
        *(
            Column(f"avoid_{what}", FLAG, f"Avoid {words}.", f"route_modifiers.avoid_{what}")
            for what, words in (
                ("tolls", "toll roads"),
                ("highways", "motorways"),
                ("ferries", "ferries"),
                ("indoor", "indoor paths"),
            )
        ),
        Column(
            "used_if_route_is_empty",
            FLAG,
            "It travels from start to end even with no shipment.",
            "used_if_route_is_empty",
        ),
        Column("ignore", FLAG, "Leave it unused.", "ignore"),
    ),
    key=("vehicle_id",),
    api=("model.vehicles",),
    shorthands=(
        Shorthand(VEHICLE_WINDOWS, "start_", {"kind": "start"}),
        Shorthand(VEHICLE_WINDOWS, "end_", {"kind": "end"}),
        Shorthand(LOAD_LIMITS, by_load_type=True),
        Shorthand(BREAK_REQUESTS, "break_"),
    ),
)
