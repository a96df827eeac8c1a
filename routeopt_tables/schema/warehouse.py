"""What a warehouse keeps beside the model and the plan."""

from .declarations import INTEGER, TEXT, Column, Table
from .plan import PARTITION

CAPACITIES = Table(
    "capacities",
    "One load limit of one vehicle in a run, whether from `vehicles` or from `load_limits`.",
    (
        *PARTITION,
        Column("run_id", TEXT, "The run."),
        Column("vehicle_id", TEXT, "The vehicle."),
        Column("load_type", TEXT, "What is counted."),
        Column("max_load", INTEGER, "The most that may be on board."),
        Column("soft_max_load", INTEGER, "A higher peak load has a cost."),
    ),
    key=("run_id", "vehicle_id", "load_type"),
)

REJECTED_ROWS = Table(
    "rejected_rows",
    "One error in a bad row that a load set aside.",
    (
        *PARTITION,
        Column("load_id", TEXT, "The load."),
        Column("table_name", TEXT, "The table that the row was meant for."),
        Column("source", TEXT, "Its file."),
        Column("row", INTEGER, "Its number there, as a spreadsheet shows it."),
        Column("column_name", TEXT, "The column at fault, if it is one column."),
        Column("reason", TEXT, "What is wrong, and the remedy."),
        Column("cells", TEXT, "The whole row as it was written, as a JSON object."),
    ),
)
