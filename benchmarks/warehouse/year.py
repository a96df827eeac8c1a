"""Queries over a year of 10 regions: 3,650 partitions and 5 million visits.

python -m benchmarks.warehouse.year [--warehouse DIR] [--repeats N]

One solved day is published for every partition. That takes minutes, so a folder that is given is
built only once.
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from routeopt_tables import stages
from routeopt_tables.ingest import Clock, ReadOptions, typed_tables
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.publishing import RunResult, publish_with_tables

from .common import ROUTEOPT, median_seconds, orders

_DAY = "service_date = '2027-06-15'"
QUERIES = {
    "one day's visits": f"SELECT region, count(*) FROM visits WHERE {_DAY} GROUP BY region",
    "one day's visits by customer": f"""
        SELECT customer, count(*) FROM visits
        JOIN shipments USING (service_date, region, shipment_id)
        WHERE {_DAY} GROUP BY customer""",
    "one driver's manifest": f"FROM driver_manifest WHERE {_DAY} AND region = 'region 3'"
    " AND vehicle_id = 'truck-1'",
    "one day's cost to serve": f"SELECT sum(cost) FROM cost_to_serve WHERE {_DAY}",
    "one day's timeline": f"SELECT activity, sum(duration_s) FROM timeline WHERE {_DAY} GROUP BY 1",
    "the year's KPIs": "FROM daily_kpis",
    "the year's visits": "SELECT count(*), avg(slack_s) FROM window_slack",
}


def build(warehouse: Warehouse) -> None:
    fleet = pl.DataFrame({"vehicle_id": [f"truck-{n}" for n in range(60)]}).with_columns(
        start_lat=47.15, start_lng=9.55, max_load_kg=1_200, cost_per_hour=30, cost_per_kilometer=0.5
    )
    shipments = orders(1_370).drop("allowed_vehicles", "penalty_cost")
    given = {"shipments": shipments, "vehicles": fleet}
    tables, _, _ = typed_tables(given, ReadOptions(), Clock("Europe/Vaduz"))
    settings = Settings(timeout_s=5)
    plan = stages.make_plan(tables, settings)
    for day in range(365):
        for region in range(10):
            partition = Partition(date(2027, 1, 1) + timedelta(day), f"region {region}")
            publish_with_tables(
                warehouse, partition, tables, "Europe/Vaduz", settings, RunResult(plan)
            )
    print(f"Published {3_650 * plan.visits.height:,} visits.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warehouse", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.warehouse or Path(scratch, "warehouse")
        if not folder.exists():
            build(Warehouse(folder))
        print("| query | whole process (s) |\n|---|---|")
        for title, query in QUERIES.items():
            command = [ROUTEOPT, "sql", query, "--warehouse", folder]
            print(f"| {title} | {median_seconds(command, arguments.repeats):.2f} |", flush=True)


if __name__ == "__main__":
    main()
