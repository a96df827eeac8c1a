"""The figures that size a large night: 1,000 regions of 2,000 shipments.

python -m benchmarks.warehouse.night [--regions N] [--shipments N] [--solved N]

All regions are loaded, and a few are solved by two Celery workers with one core each, which needs
Linux, Redis and PostgreSQL. One of those plans is then published for every region, and the day's
files are linked to two weeks of dates, to time what must list them all.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import dagster as dg
import polars as pl

from routeopt_pipelines import build_definitions
from routeopt_pipelines.sensors import WATCHED_PAST_DAYS
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.runs import OUTPUT_TABLES

from .common import ROUTEOPT, median_seconds, orders, report
from .night_on_workers import solve_on_workers

TOMORROW = date.today() + timedelta(1)
SETTINGS = 'timezone = "UTC"\ngeodesic_meters_per_second = 8\nworkers = 1'


@contextmanager
def timed(figure: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    report(figure, time.perf_counter() - began, "s")


def load(folder: Path, regions: list[str], shipments: int) -> Warehouse:
    """One sheet of all regions' orders, and a standing fleet with shifts and breaks."""
    times = pl.col("delivery_earliest", "delivery_latest").str.slice(-5)
    day = orders(shipments).drop("allowed_vehicles", "load_pallets").with_columns(times)
    fleet = pl.DataFrame({"vehicle_id": [f"van-{n}" for n in range(shipments // 25)]}).with_columns(
        **{f"{end}_lat": 47.15 for end in ("start", "end")},
        **{f"{end}_lng": 9.55 for end in ("start", "end")},
        start_earliest=pl.lit("06:30"),
        end_latest=pl.lit("17:00"),
        break_earliest=pl.lit("11:00"),
        break_latest=pl.lit("13:00"),
        break_duration_s=1_800,
        max_load_kg=1_200,
        fixed_cost=50,
        cost_per_hour=30,
        cost_per_kilometer=0.5,
    )
    (root := folder / "warehouse").mkdir()
    (root / "routeopt.toml").write_text(SETTINGS)
    for name, frame, scope in (
        ("vehicles", fleet, "--standing"),
        ("shipments", day, f"--date={TOMORROW}"),
    ):
        sheet = folder / f"{name}.csv"
        pl.DataFrame({"region": regions}).join(frame, how="cross").write_csv(sheet)
        with timed(f"loading {len(regions) * frame.height:,} {name}"):
            command = [ROUTEOPT, "load", sheet, scope, "--keep=customer", "--warehouse", root]
            subprocess.run(command, check=True, capture_output=True)
    return Warehouse(root)


def publish_everywhere(warehouse: Warehouse, solved: Partition, regions: list[str]) -> None:
    """Only `plans` and `visits` are written anew for each. The other tables are empty links."""
    source = warehouse.current_run(solved)
    blank = source.fork()
    blank.write_outputs({})
    links = {name: f"{blank.folder}/inputs/{name}.parquet" for name in ("shipments", "vehicles")}
    written = {name: source.table(name) for name in ("plans", "visits")}
    for partition in (Partition(TOMORROW, region) for region in regions):
        run = warehouse.new_run(partition, warehouse.inputs(partition), "UTC", source.settings)
        run.write_inputs({}, links)
        for name in OUTPUT_TABLES:
            path = f"{run.folder}/{name}.parquet"
            if name in written:
                own = {"region": pl.lit(partition.region), "run_id": pl.lit(run.run_id)}
                run.storage.write_table(path, written[name].with_columns(**own))
            else:
                run.storage.copy(f"{blank.folder}/{name}.parquet", path)
        run.publish()


def link_past_days(root: Path) -> None:
    for back in range(1, WATCHED_PAST_DAYS + 1):
        folder = root / "inputs" / str(TOMORROW)
        past = folder.with_name(str(TOMORROW - timedelta(back)))
        shutil.copytree(folder, past, copy_function=os.link)


def time_ticks(warehouse: Warehouse) -> None:
    definitions = build_definitions(warehouse.location)
    repository, resources = definitions.get_repository_def(), definitions.resources
    with dg.instance_for_test({"telemetry": {"enabled": False}}) as instance:
        tonight = datetime.now(UTC).replace(hour=22)
        context = dg.build_schedule_context(instance, tonight, resources, repository)
        with context, timed("the schedule's tick"):
            repository.get_schedule_def("plan_tomorrow").evaluate_tick(context)
        with (
            dg.build_sensor_context(
                instance_ref=instance.get_ref(), repository_def=repository, resources=resources
            ) as context,
            timed("a tick of the sensor, when all is new to it"),
        ):
            tick = repository.get_sensor_def("warehouse_changes").evaluate_tick(context)
        report("partitions that it reports", len(tick.cursor.split()), "")


def time_queries(warehouse: Warehouse) -> None:
    for figure, query, flags in (
        ("the night's KPIs in SQL", "FROM daily_kpis", [f"--dates={TOMORROW}"]),
        ("the night's visits in SQL", "SELECT avg(slack_s) FROM window_slack", []),
        ("two weeks of `partitions` in SQL", "SELECT count(DISTINCT state) FROM partitions", []),
    ):
        command = [ROUTEOPT, "sql", query, *flags, "--warehouse", warehouse.location]
        report(figure, median_seconds(command, 1), "s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", type=int, default=1_000)
    parser.add_argument("--shipments", type=int, default=2_000)
    parser.add_argument("--solved", type=int, default=6, help="0 solves one, with no servers")
    arguments = parser.parse_args()
    regions = [f"region {number}" for number in range(arguments.regions)]
    solved = [Partition(TOMORROW, region) for region in regions[: max(1, arguments.solved)]]
    print("| figure | value |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        warehouse = load(Path(scratch), regions, arguments.shipments)
        root = Path(warehouse.location)
        if arguments.solved:
            solve_on_workers(Path(scratch), warehouse, solved)
        else:
            run = [ROUTEOPT, "run", f"--date={TOMORROW}", f"--region={regions[0]}"]
            report("`routeopt run` of one", median_seconds([*run, "--warehouse", root], 1), "s")
        stored = (root / warehouse.current_run(solved[0]).folder).rglob("*.*")
        files = [*stored, root / warehouse.inputs(solved[0]).files["shipments"].path]
        report("stored for a partition", sum(file.stat().st_size for file in files) / 1e6, "MB")
        publish_everywhere(warehouse, solved[0], regions[len(solved) :])
        link_past_days(root)
        time_queries(warehouse)
        time_ticks(warehouse)


if __name__ == "__main__":
    main()
