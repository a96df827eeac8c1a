"""How fast legs are measured: on roads, from the cache, and from a stored matrix."""

import argparse
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import date
from pathlib import Path
from unittest import mock

import numpy as np
import polars as pl
import urllib3

from routeopt_tables.model import Model, build_model
from routeopt_tables.settings import Settings
from routeopt_tables.travel.roads import RoadTravel
from routeopt_tables.travel.roads.graph import OwnGraph
from routeopt_tables.travel.roads.server import Server
from routeopt_tables.travel.roads.terms import DRIVING, Profile
from routeopt_tables.warehouse import Partition, Warehouse
from routeopt_tables.warehouse.planning import begin_run

OSM = Path(os.environ.get("ROUTEOPT_SHARED", "../shared")) / "osm" / "liechtenstein.osm.pbf"
PARTITION = Partition(date(2027, 3, 15), "benchmark")
CONCURRENCY = 4
REPEATS = 3


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def valley_model(count: int) -> Model:
    """Places in Liechtenstein's valley."""
    lat, lng = np.random.default_rng(0).uniform((47.06, 9.50), (47.24, 9.54), (count, 2)).T
    ids = [str(number) for number in range(count)]
    shipments = pl.DataFrame({"shipment_id": ids, "delivery_lat": lat, "delivery_lng": lng})
    return build_model({"shipments": shipments, "vehicles": pl.DataFrame({"vehicle_id": ["van"]})})


def roads(folder: Path) -> None:
    """OSRM's own time is that of the very same calls, side by side as ours, with no parsing."""
    if not OSM.is_file():
        print(f"roads: skipped, as {OSM} is absent; set ROUTEOPT_SHARED")
        return
    model = valley_model(1000)
    with (
        OwnGraph(OSM, folder).serve(Profile(DRIVING), "--max-table-size", "100") as url,
        urllib3.PoolManager(maxsize=CONCURRENCY) as pool,
        ThreadPoolExecutor(CONCURRENCY) as threads,
    ):

        def measure(cache: str) -> None:
            RoadTravel(url, cache_dir=folder / cache, concurrency=CONCURRENCY).measure(model)

        with mock.patch.object(Server, "_get", autospec=True, side_effect=Server._get) as spy:
            measure("warm")
        calls = [call.args[1] for call in spy.call_args_list]

        def replay() -> None:
            list(threads.map(lambda call: pool.request("GET", call).status, calls))

        rounds = [
            (timed(replay), timed(lambda n=n: measure(str(n))), timed(lambda: measure("warm")))
            for n in range(REPEATS)
        ]
    own_s, ours_s, cached_s = np.median(rounds, axis=0)
    print(f"roads, 1,000 places, {len(calls)} calls: {ours_s:.2f} s, OSRM alone {own_s:.2f} s")
    print(f"  ratio {ours_s / own_s:.2f}; fully cached {cached_s:.2f} s")


def stored(folder: Path) -> None:
    """From the warehouse's files, through the run's own copy and validation, to the arrays."""
    for step in (_store_matrix, _read_matrix):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            fresh.submit(step, folder).result()


def _store_matrix(folder: Path, count: int = 5000) -> None:
    names = pl.Series([f"place-{number:05}" for number in range(count)])
    seconds = np.random.default_rng(0).integers(60, 7200, count**2)
    origins, destinations = np.divmod(np.arange(count**2), count)
    tables = {
        "shipments": {"shipment_id": names[1:], "delivery_place_id": names[1:]},
        "vehicles": {"vehicle_id": "van", "start_place_id": names[:1], "cost_per_hour": 1},
        "matrices": {
            "origin": names.gather(origins),
            "destination": names.gather(destinations),
            "duration_s": seconds,
            "distance_m": 12.5 * seconds,
        },
    }
    for name, columns in tables.items():
        pl.DataFrame(columns).write_parquet(folder / f"{name}.parquet")
    load = [Path(sys.executable).with_name("routeopt"), "load", *(f"{n}.parquet" for n in tables)]
    where = ["--date", str(PARTITION.service_date), "--region", PARTITION.region]
    subprocess.run([*load, *where], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def _read_matrix(folder: Path) -> None:
    warehouse = Warehouse(folder / "warehouse")
    seconds = timed(lambda: begin_run(warehouse, PARTITION, Settings()).measure())
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"stored matrix, 25,000,000 rows: {seconds:.1f} s, {peak_gb:.2f} GB at the peak")


def main() -> None:
    parts = {part.__name__: part for part in (roads, stored)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.travel", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
