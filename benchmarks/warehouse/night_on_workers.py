"""What one partition costs on a Celery worker: time, memory and rows in PostgreSQL."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from routeopt_pipelines.partitions import REGIONS, dagster_region, partition_of
from routeopt_tables.warehouse import Partition, Warehouse
from tests.deployment.cluster import Deployment

from .common import report

_WORKERS = 2


def solve_on_workers(folder: Path, warehouse: Warehouse, partitions: Sequence[Partition]) -> None:
    with Deployment(folder, warehouse.location, jobs=_WORKERS, celery=True).start() as cluster:
        cluster.dagster("sensor", "stop", "warehouse_changes")  # it is timed on its own
        regions = [dagster_region(partition.region) for partition in partitions]
        cluster.instance.add_dynamic_partitions(REGIONS, regions)
        cluster.start_daemon()
        cluster.start_workers(_WORKERS, jobs=1)
        empty = _database_bytes()
        cluster.backfill_job(partitions)
        cluster.wait_until_planned(partitions)
        report("PostgreSQL for a run", (_database_bytes() - empty) / len(partitions) / 1e6, "MB")
        report("peak memory of a run's process", max(map(_peak_bytes, cluster.workers)) / 1e6, "MB")
        _report_times(cluster, warehouse)


def _report_times(cluster: Deployment, warehouse: Warehouse) -> None:
    """Medians of the runs after each worker's first, which also pays for the imports."""
    runs = sorted(
        ((cluster.instance.get_run_stats(run.run_id), run) for run in cluster.runs()),
        key=lambda pair: pair[0].launch_time,
    )
    ends = sorted(stats.end_time for stats, _ in runs)
    rows = []
    for (stats, run), freed in zip(runs[_WORKERS:], ends, strict=False):
        partition = partition_of(run.tags["dagster/partition"])
        search = warehouse.current_run(partition).table("plans")["solve_s"][0]
        rows.append(
            {
                "a partition holds its place for": stats.end_time - freed,
                "of which: Dagster's queue": stats.launch_time - freed,
                "of which: Celery, and starting the run": stats.start_time - stats.launch_time,
                "of which: the search": search,
                "of which: the other steps, and their events": (
                    stats.end_time - stats.start_time - search
                ),
            }
        )
    for figure in rows[0]:
        report(figure, median(row[figure] for row in rows), "s")
    report("a worker's first run", runs[0][0].end_time - runs[0][0].launch_time, "s")


def _database_bytes() -> int:
    query = ["psql", "-Atc", "SELECT pg_database_size(current_database())"]
    return int(subprocess.run(query, check=True, capture_output=True).stdout)


def _peak_bytes(worker: int) -> int:
    children = Path(f"/proc/{worker}/task/{worker}/children").read_text().split()
    status = "".join(Path(f"/proc/{child}/status").read_text() for child in children)
    return 1024 * max(map(int, re.findall(r"VmHWM:\s*(\d+)", status)))
