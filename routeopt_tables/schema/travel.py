"""Where places are, and how far apart."""

from .declarations import NUMBER, SECONDS, TEXT, Column, Table

MATRICES = Table(
    "matrices",
    "The leg from one place to another, for the vehicles of one profile.",
    (
        Column(
            "profile",
            TEXT,
            "The vehicles' `profile`, or one of their start tags. Empty means all vehicles.",
            "duration_distance_matrices.vehicle_start_tag",
        ),
        Column(
            "origin",
            TEXT,
            "A place id, or a tag of visits and vehicle starts.",
            "duration_distance_matrix_src_tags",
            required=True,
        ),
        Column(
            "destination",
            TEXT,
            "A place id, or a tag of visits and vehicle ends.",
            "duration_distance_matrix_dst_tags",
            required=True,
        ),
        Column(
            "duration_s",
            SECONDS,
            "Travel time. A value longer than the plan's horizon means unreachable.",
            "duration_distance_matrices.rows.durations",
            required=True,
        ),
        Column(
            "distance_m",
            NUMBER,
            "Travel distance. It may be empty if no cost or limit needs it.",
            "duration_distance_matrices.rows.meters",
        ),
    ),
    key=("profile", "origin", "destination"),
    api=("model",),
)

PLACES = Table(
    "places",
    "The coordinates of one named place or street address.",
    (
        Column("place_id", TEXT, "The name that other tables use.", required=True),
        Column("lat", NUMBER, "Latitude, in degrees.", required=True),
        Column("lng", NUMBER, "Longitude, in degrees.", required=True),
    ),
    key=("place_id",),
)

WEEKDAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")

SPEED_FACTORS = Table(
    "speed_factors",
    "How fast traffic moves in one period of the week. A later row overrides an earlier one.",
    (
        Column(
            "weekday",
            TEXT,
            "The day on which the period starts. Empty means every day.",
            choices=WEEKDAYS,
        ),
        Column("from_time", TEXT, "When it starts, such as 07:30. Empty means midnight."),
        Column(
            "until_time", TEXT, "When it ends. A time at or before `from_time` is on the next day."
        ),
        Column("speed_factor", NUMBER, "0.5 is half the usual speed.", required=True),
        Column("timezone", TEXT, "The zone of these times, such as Europe/Vaduz.", required=True),
    ),
)
