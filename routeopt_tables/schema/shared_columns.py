"""Groups of columns that several model tables have."""

from .declarations import FLAG, INSTANT, INTEGER, NUMBER, TEXT, Column

SHIPMENT_ID = Column("shipment_id", TEXT, "The shipment.", required=True, refers_to="shipments")
VEHICLE_ID = Column("vehicle_id", TEXT, "The vehicle.", required=True, refers_to="vehicles")
LOAD_TYPE = Column("load_type", TEXT, "What is counted, such as `kg` or `pallets`.", required=True)
VISIT_KIND = Column(
    "kind",
    TEXT,
    "Whether the visit is a pickup or a delivery.",
    required=True,
    choices=("pickup", "delivery"),
)
ALTERNATIVE = Column(
    "alternative", INTEGER, "Which of the shipment's pickups or deliveries, from 0 (the default)."
)

WINDOW = (
    Column("earliest", INSTANT, "The earliest time at which it may happen.", "start_time"),
    Column("latest", INSTANT, "The latest time at which it may happen.", "end_time"),
    Column("soft_earliest", INSTANT, "An earlier time has a cost.", "soft_start_time"),
    Column("soft_latest", INSTANT, "A later time has a cost.", "soft_end_time"),
    Column(
        "cost_per_hour_early",
        NUMBER,
        "Cost of each hour before `soft_earliest`.",
        "cost_per_hour_before_soft_start_time",
    ),
    Column(
        "cost_per_hour_late",
        NUMBER,
        "Cost of each hour after `soft_latest`.",
        "cost_per_hour_after_soft_end_time",
    ),
)


def place(prefix: str, api_name: str, where: str, note: str = "") -> tuple[Column, ...]:
    """The columns of a location. `where` is a noun, and `note` a sentence for the first column."""
    location = f"{api_name}_location"
    waypoint = f"{api_name}_waypoint"
    return (
        Column(
            f"{prefix}lat",
            NUMBER,
            f"Latitude of {where}, in degrees. {note}".strip(),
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
            f"The vehicle must have {where} on its kerb side.",
            f"{waypoint}.side_of_road",
        ),
        Column(
            f"{prefix}vehicle_stopover",
            FLAG,
            f"The vehicle must be able to stop at {where}.",
            f"{waypoint}.vehicle_stopover",
        ),
        Column(
            f"{prefix}is_waypoint",
            FLAG,
            f"In a request, {where} is written as a waypoint, not as a plain location.",
        ),
    )
