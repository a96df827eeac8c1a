"""Groups of columns that several model tables have."""

from .declarations import FLAG, INSTANT, INTEGER, NUMBER, TEXT, Column

SHIPMENT_ID = Column("shipment_id", TEXT, "The shipment.", required=True, refers_to="shipments")
VEHICLE_ID = Column("vehicle_id", TEXT, "The vehicle.", required=True, refers_to="vehicles")
LOAD_TYPE = Column("load_type", TEXT, "What is counted, such as `kg` or `pallets`.", required=True)
VISIT_KIND = Column(
    "kind", TEXT, "Which end of the shipment.", required=True, choices=("pickup", "delivery")
)
ALTERNATIVE = Column(
    "alternative", INTEGER, "Which of the shipment's pickups or deliveries, from 0 (the default)."
)

WINDOW = (
    Column("earliest", INSTANT, "It may not start before this.", "start_time"),
    Column("latest", INSTANT, "It may not start after this.", "end_time"),
    Column("soft_earliest", INSTANT, "Starting before this has a cost.", "soft_start_time"),
    Column("soft_latest", INSTANT, "Starting after this has a cost.", "soft_end_time"),
    Column(
        "cost_per_hour_early",
        NUMBER,
        "Cost of each hour before the soft earliest time.",
        "cost_per_hour_before_soft_start_time",
    ),
    Column(
        "cost_per_hour_late",
        NUMBER,
        "Cost of each hour after the soft latest time.",
        "cost_per_hour_after_soft_end_time",
    ),
)


def place(prefix: str, api_name: str, where: str) -> tuple[Column, ...]:
    """The columns that say where something happens."""
    location, waypoint = f"{api_name}_location", f"{api_name}_waypoint"
    return (
        Column(
            f"{prefix}lat",
            NUMBER,
            f"Latitude of {where}, in degrees.",
            (f"{location}.latitude", f"{waypoint}.location.lat_lng.latitude"),
        ),
        Column(
            f"{prefix}lng",
            NUMBER,
            f"Longitude of {where}, in degrees.",
            (f"{location}.longitude", f"{waypoint}.location.lat_lng.longitude"),
        ),
        Column(
            f"{prefix}place_id",
            TEXT,
            f"Name of {where} in `places`, or among the origins and destinations of `matrices`.",
            f"{waypoint}.place_id",
        ),
        Column(
            f"{prefix}heading",
            INTEGER,
            f"Direction of travel at {where}, in degrees clockwise from north.",
            f"{waypoint}.location.heading",
        ),
        Column(
            f"{prefix}side_of_road",
            FLAG,
            f"Keep {where} on the kerb side.",
            f"{waypoint}.side_of_road",
        ),
        Column(
            f"{prefix}vehicle_stopover",
            FLAG,
            f"The vehicle must be able to halt at {where}.",
            f"{waypoint}.vehicle_stopover",
        ),
        Column(
            f"{prefix}is_waypoint",
            FLAG,
            f"A request writes {where} as a waypoint, not as a bare location.",
        ),
    )
