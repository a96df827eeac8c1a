"""What is to be moved: `shipments`, and the longer tables behind its flat columns."""

from dataclasses import replace

from .declarations import FLAG, INTEGER, NUMBER, SECONDS, TEXT, TEXTS, Column, Shorthand, Table
from .shared_columns import (
    ALTERNATIVE,
    LOAD_TYPE,
    SHIPMENT_ID,
    VEHICLE_ID,
    VISIT_KIND,
    WINDOW,
    place,
)

_VISITS = ("model.shipments.pickups", "model.shipments.deliveries")

VISIT_WINDOWS = Table(
    "visit_windows",
    "One time window of one pickup or delivery. A visit with several must start in one of them.",
    (SHIPMENT_ID, VISIT_KIND, ALTERNATIVE, *WINDOW),
    key=("shipment_id", "kind", "alternative"),
    api=tuple(f"{visit}.time_windows" for visit in _VISITS),
)

LOAD_DEMANDS = Table(
    "load_demands",
    "One load type of one shipment, or of one of its visits.",
    (
        SHIPMENT_ID,
        replace(VISIT_KIND, required=False, meaning="Set only if the load applies to one visit."),
        ALTERNATIVE,
        LOAD_TYPE,
        Column("load", INTEGER, "Whole units loaded or unloaded.", "amount", required=True),
    ),
    key=("shipment_id", "kind", "alternative", "load_type"),
    api=tuple(f"{holder}.load_demands" for holder in ("model.shipments", *_VISITS)),
)

VISIT_REQUESTS = Table(
    "visit_requests",
    "One way to pick up or deliver a shipment. Of several alternatives, the plan takes one.",
    (
        SHIPMENT_ID,
        VISIT_KIND,
        *place("", "arrival", "the visit"),
        *place(
            "departure_",
            "departure",
            "the departure point",
            "Set a departure point only if the vehicle leaves from a different "
            "place than it arrives at.",
        ),
        Column("duration_s", SECONDS, "Time spent at the visit.", "duration"),
        Column("cost", NUMBER, "Cost of choosing this visit.", "cost"),
        Column("tags", TEXTS, "Tags that `matrices` and `transition_attributes` refer to.", "tags"),
        Column(
            "visit_types", TEXTS, "Types that `extra_visit_durations` refers to.", "visit_types"
        ),
        Column("label", TEXT, "Text that is copied to the plan's `visit_label`.", "label"),
        Column("avoid_u_turns", FLAG, "Leave in the direction of arrival.", "avoid_u_turns"),
    ),
    key=("shipment_id", "kind"),
    api=_VISITS,
    shorthands=(Shorthand(VISIT_WINDOWS), Shorthand(LOAD_DEMANDS, by_load_type=True)),
)

SHIPMENTS = Table(
    "shipments",
    "One order: a pickup, a delivery, or a pickup and then a delivery by the same vehicle.",
    (
        Column("shipment_id", TEXT, "Your own unique id.", required=True),
        Column("label", TEXT, "The API's label. The default is the id.", "label"),
        Column("display_name", TEXT, "A name to display.", "display_name"),
        Column(
            "penalty_cost", NUMBER, "Cost of skipping it. Empty means mandatory.", "penalty_cost"
        ),
        Column(
            "allowed_vehicles",
            TEXTS,
            "The only vehicles that may carry it. Empty means all.",
            "allowed_vehicle_indices",
            refers_to="vehicles",
        ),
        Column(
            "shipment_type",
            TEXT,
            "Its type, for `type_incompatibilities` and `type_requirements`.",
            "shipment_type",
        ),
        Column(
            "max_ride_s",
            SECONDS,
            "Longest time from the start of the pickup to the start of the delivery.",
            "pickup_to_delivery_time_limit",
        ),
        Column(
            "max_detour_s",
            SECONDS,
            "The most by which the time from pickup to delivery may exceed the direct drive.",
            "pickup_to_delivery_absolute_detour_limit",
        ),
        Column(
            "max_detour_ratio",
            NUMBER,
            "That limit as a share of the direct drive: 0.5 allows 1.5 times the direct drive.",
            "pickup_to_delivery_relative_detour_limit",
        ),
        Column("ignore", FLAG, "Leave it out, with no penalty.", "ignore"),
    ),
    key=("shipment_id",),
    api=("model.shipments",),
    shorthands=(
        Shorthand(VISIT_REQUESTS, "pickup_", {"kind": "pickup"}),
        Shorthand(VISIT_REQUESTS, "delivery_", {"kind": "delivery"}),
        Shorthand(LOAD_DEMANDS, by_load_type=True),
    ),
)

COSTS_PER_VEHICLE = Table(
    "costs_per_vehicle",
    "The extra cost of carrying one shipment on one vehicle.",
    (
        SHIPMENT_ID,
        replace(VEHICLE_ID, api="costs_per_vehicle_indices"),
        Column("cost", NUMBER, "The extra cost.", "costs_per_vehicle", required=True),
    ),
    key=("shipment_id", "vehicle_id"),
    api=("model.shipments",),
)
