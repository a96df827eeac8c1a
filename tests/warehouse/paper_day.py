"""One route whose every figure can be worked out on paper. Times are local, an hour ahead of UTC.

08:00 start, 08:30 break of 15 min, 09:15 at the mill, wait, 09:30 deliver a for 10 min,
10:10 at the inn, delay of 5 min, 10:15 deliver b for 20 min (15 min late), 10:55 end.
Costs: fixed 100, 60 km at 1, 175 min at 12 an hour, lateness 15: 210 for the route.
The global duration costs 70, and so does skipping c: 350 in all.
"""

from datetime import UTC, datetime

import polars as pl

from routeopt_tables import stages
from routeopt_tables.model import TimedRoute, build_model
from routeopt_tables.plan import Plan
from routeopt_tables.settings import Settings
from routeopt_tables.solver import SearchResult
from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables
from tests.desk import NORTH, ZONE

_LEGS = {("depot", "mill"): (3600, 30), ("mill", "inn"): (1800, 20), ("depot", "inn"): (1200, 10)}


def at(hour, minute=0):
    return datetime(2027, 3, 15, hour - 1, minute, tzinfo=UTC)


def seconds(hour, minute=0):
    return int(at(hour, minute).timestamp())


ROUTE = TimedRoute(
    0,
    seconds(8),
    seconds(10, 55),
    [0, 1],
    [seconds(9, 30), seconds(10, 15)],
    [(seconds(8, 30), 900)],
)


def tables():
    places = ("depot", "mill", "inn")
    legs = [(a, b, *_LEGS.get((a, b), _LEGS.get((b, a), (0, 0)))) for a in places for b in places]
    matrix = pl.DataFrame(legs, ["origin", "destination", "duration_s", "distance_m"], orient="row")
    shipments = {
        "shipment_id": ["a", "b", "c"],
        "customer": ["Miller", "Innkeeper", "Miller"],
        "delivery_tags": [["mill"], ["inn"], ["mill"]],
        "delivery_earliest": [at(9, 30), None, None],
        "delivery_latest": [at(10), None, None],
        "delivery_soft_latest": [None, at(10), None],
        "delivery_cost_per_hour_late": [None, 60.0, None],
        "delivery_duration_s": [600, 1200, 0],
        "load_kg": [60, 20, 500],
        "penalty_cost": [None, 900.0, 70.0],
    }
    vehicles = {
        "vehicle_id": ["van", "spare"],
        "start_tags": [["depot"]] * 2,
        "end_tags": [["depot"]] * 2,
        "start_earliest": at(8),
        "end_latest": at(18),
        "max_load_kg": 100,
        "fixed_cost": 100.0,
        "cost_per_hour": 12.0,
        "cost_per_kilometer": 1.0,
        "break_earliest": at(8, 30),
        "break_latest": at(8, 30),
        "break_duration_s": 900,
    }
    delay = {"excluded_src_tag": "inn", "dst_tag": "inn", "delay_s": 300}
    return {
        "shipments": pl.DataFrame(shipments),
        "vehicles": pl.DataFrame(vehicles),
        "matrices": matrix.with_columns(pl.col("distance_m") * 1000.0),
        "transition_attributes": pl.DataFrame(delay),
        "global_rules": pl.DataFrame({"global_duration_cost_per_hour": 24.0}),
    }


def plan_of(routes=(ROUTE,)):
    prepared = stages.prepare(build_model(tables(), at(1)))
    result = SearchResult(routes, cost=0, workers=1, work=0, solve_s=0, progress=())
    return stages.assemble(prepared, stages.measure(prepared), result).plan.tables


def publish(desk, plan=None, partition=NORTH):
    result = RunResult(Plan.from_tables(plan or plan_of()))
    return publish_with_tables(desk.warehouse, partition, tables(), ZONE, Settings(), result)
