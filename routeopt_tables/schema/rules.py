"""Rules and costs that span shipments and vehicles."""

from .declarations import FLAG, INSTANT, INTEGER, NUMBER, SECONDS, TEXT, TEXTS, Column, Table
from .shared_columns import LOAD_TYPE
from .vehicles import distance_limit

GLOBAL_RULES = Table(
    "global_rules",
    "One row: the limits and costs of the whole plan.",
    (
        Column(
            "global_start_time",
            INSTANT,
            "Nothing happens before this. The default is the start of the service date, "
            "or the first time in the tables if that is earlier.",
            "global_start_time",
        ),
        Column(
            "global_end_time",
            INSTANT,
            "Nothing happens after this. The default is 24 hours after the start of the service "
            "date, or after the last time in the tables if that is later.",
            "global_end_time",
        ),
        Column(
            "max_active_vehicles",
            INTEGER,
            "The most vehicles that may carry shipments.",
            "max_active_vehicles",
        ),
        Column(
            "global_duration_cost_per_hour",
            NUMBER,
            "Cost of each hour from the first vehicle's start to the last one's end.",
            "global_duration_cost_per_hour",
        ),
    ),
    api=("model",),
)

OBJECTIVES = Table(
    "objectives",
    "One objective, for a model that states no costs. Objectives are turned into costs.",
    (
        Column(
            "objective",
            TEXT,
            "What to minimise.",
            "type",
            choices=(
                "DEFAULT",
                "MIN_DISTANCE",
                "MIN_WORKING_TIME",
                "MIN_TRAVEL_TIME",
                "MIN_NUM_VEHICLES",
            ),
        ),
        Column("weight", NUMBER, "Its weight relative to the others. The default is 1.", "weight"),
    ),
    api=("model.objectives",),
)

TRANSITION_ATTRIBUTES = Table(
    "transition_attributes",
    "A cost or delay on every leg between two sets of stops. All matching rows add up.",
    (
        Column("src_tag", TEXT, "Match legs from stops with this tag.", "src_tag"),
        Column(
            "excluded_src_tag", TEXT, "Match legs from stops without this tag.", "excluded_src_tag"
        ),
        Column("dst_tag", TEXT, "Match legs to stops with this tag.", "dst_tag"),
        Column(
            "excluded_dst_tag", TEXT, "Match legs to stops without this tag.", "excluded_dst_tag"
        ),
        Column("cost", NUMBER, "Cost of the leg.", "cost"),
        Column("cost_per_kilometer", NUMBER, "Cost of each kilometre.", "cost_per_kilometer"),
        *distance_limit("distance_limit", "leg"),
        Column("delay_s", SECONDS, "A delay just before the next stop.", "delay"),
    ),
    api=("model.transition_attributes",),
)

TYPE_INCOMPATIBILITIES = Table(
    "type_incompatibilities",
    "A set of shipment types, no two of which may travel together.",
    (
        Column("types", TEXTS, "The shipment types.", "types"),
        Column(
            "mode",
            TEXT,
            "Whether they may share a route at different times.",
            "incompatibility_mode",
            choices=("NOT_PERFORMED_BY_SAME_VEHICLE", "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"),
        ),
    ),
    api=("model.shipment_type_incompatibilities",),
)

TYPE_REQUIREMENTS = Table(
    "type_requirements",
    "Shipment types that may travel only with a shipment of another type.",
    (
        Column(
            "dependent_types",
            TEXTS,
            "The types that have the requirement.",
            "dependent_shipment_types",
        ),
        Column(
            "required_types",
            TEXTS,
            "A shipment of any one of these types meets it.",
            "required_shipment_type_alternatives",
        ),
        Column(
            "mode",
            TEXT,
            "When the required shipment must be on the vehicle.",
            "requirement_mode",
            choices=(
                "PERFORMED_BY_SAME_VEHICLE",
                "IN_SAME_VEHICLE_AT_PICKUP_TIME",
                "IN_SAME_VEHICLE_AT_DELIVERY_TIME",
            ),
        ),
    ),
    api=("model.shipment_type_requirements",),
)

PRECEDENCE_RULES = Table(
    "precedence_rules",
    "One visit starts at least an offset after another starts, if both are performed.",
    (
        *(
            column
            for side in ("first", "second")
            for column in (
                Column(
                    f"{side}_shipment_id",
                    TEXT,
                    f"The shipment of the {side} visit.",
                    f"{side}_index",
                    refers_to="shipments",
                ),
                Column(
                    f"{side}_is_delivery",
                    FLAG,
                    f"The {side} visit is the delivery, not the pickup.",
                    f"{side}_is_delivery",
                ),
            )
        ),
        Column(
            "offset_s",
            SECONDS,
            "The least time from the start of the first visit to the start of the second. "
            "It may be negative.",
            "offset_duration",
        ),
    ),
    api=("model.precedence_rules",),
)

LOAD_TYPES = Table(
    "load_types",
    "How one load type behaves. The API has no such setting.",
    (
        LOAD_TYPE,
        Column(
            "distinct_goods",
            FLAG,
            "Goods are not interchangeable: all delivery-only goods are on board from the start.",
        ),
    ),
    key=("load_type",),
)
