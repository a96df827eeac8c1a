"""A user's Dagster project, whose every name is one that we might have taken."""

import dagster as dg

from routeopt_pipelines import build_definitions

NAMES = ("shipments", "requests", "report", "publish", "loaded_tables", "sql_checks", "routes")


class Shelf(dg.IOManager):
    """It is the project's default, so it would be handed our assets too if they had values."""

    def __init__(self):
        self.values = {}

    def handle_output(self, context, obj):
        self.values[context.asset_key.to_user_string()] = obj

    def load_input(self, context):
        return self.values[context.asset_key.to_user_string()]


def their_asset(name):
    @dg.asset(name=name)
    def asset(warehouse: dg.ResourceParam[str]):
        return f"{name} in {warehouse}"

    return asset


shelf = Shelf()
jobs = [
    dg.define_asset_job(name, list(NAMES))
    for name in ("plan_routes", "check_plan", "solve_request")
]
theirs = dg.Definitions(
    assets=[*map(their_asset, NAMES), dg.AssetSpec("invoices", deps=[["routing", "visits"]])],
    jobs=jobs,
    schedules=[dg.ScheduleDefinition("plan_tomorrow", job=jobs[0], cron_schedule="0 3 * * *")],
    sensors=[
        dg.SensorDefinition(name, evaluation_fn=lambda: None, job=jobs[0])
        for name in ("warehouse_changes", "dropped_requests")
    ],
    resources={"io_manager": shelf, "warehouse": "their own"},
    executor=dg.multiprocess_executor,
)
ours = build_definitions("warehouse", key_prefix="routing", request_folder="requests")
defs = dg.Definitions.merge(theirs, ours)
