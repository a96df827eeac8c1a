"""The public instances as model tables. Every quantity is scaled by its family's factor."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import vrplib
from numpy.typing import ArrayLike, NDArray

from routeopt_tables.model.model import YEAR_S
from routeopt_tables.schema.declarations import INSTANT

from .case import Case
from .plane import PlaneTravel
from .rich import rich_case

SCALES = {
    **dict.fromkeys(("cvrp", "xxl"), 1),
    **dict.fromkeys(("vrptw", "pcvrptw"), 10),
    **dict.fromkeys(("pdptw", "hfvrp", "mdvrptw", "sdvrptw"), 1000),
}
FAMILIES = (*SCALES, "rich")
TRUNCATED = ("vrptw", "pcvrptw")
PDPTW_VEHICLE_COST = 10_000  # Puts fewer vehicles before a shorter distance.
RICH_SEEDS = (0, 1)


def folder() -> Path:
    return Path(os.environ.get("ROUTEOPT_SHARED", "../shared")) / "benchmarks"


def names(family: str) -> list[str]:
    """From the smallest file to the largest, so that alternate ones make two like halves."""
    if family == "rich":
        return [f"rich-{seed}" for seed in RICH_SEEDS]
    files = (folder() / family).glob("*.txt" if family == "pdptw" else "*.vrp")
    return [path.stem for path in sorted(files, key=lambda path: (path.stat().st_size, path.name))]


def load(family: str, name: str) -> Case:
    if family == "rich":
        return rich_case(seed=int(name.removeprefix("rich-")))
    path = folder() / family / name
    if family == "pdptw":
        case = _Instance(family, _read_pairs(path.with_suffix(".txt"))).case()
        best = pl.read_csv(path.with_name("best_known.csv"))
        _, vehicles, distance = best.row(by_predicate=pl.col("instance") == name)
        case.published_cost = SCALES[family] * (vehicles * PDPTW_VEHICLE_COST + distance)
        return case
    instance = _Instance(
        family, vrplib.read_instance(path.with_suffix(".vrp"), compute_edge_weights=False)
    )
    case = instance.case()
    routes = vrplib.read_solution(path.with_suffix(".sol"))["routes"]
    case.best_sequences = {
        vehicle: [node - instance.depot_count for node in route]
        for vehicle, route in enumerate(routes)
    }
    return case


def _read_pairs(path: Path) -> dict[str, Any]:
    """Li and Lim's format, under the names that `vrplib` uses."""
    vehicles, capacity, _ = np.loadtxt(path, max_rows=1, dtype=np.int64)
    nodes = np.loadtxt(path, skiprows=1, dtype=np.int64)
    return {
        "vehicles": vehicles,
        "capacity": capacity,
        "vehicles_fixed_cost": PDPTW_VEHICLE_COST,
        "node_coord": nodes[:, 1:3],
        "demand": np.abs(nodes[:, 3]),
        "time_window": nodes[:, 4:6],
        "service_time": nodes[:, 6],
        "pickup_node": nodes[:, 7],
    }


def _instants(seconds: ArrayLike) -> pl.Series:
    return (pl.Series(seconds) * 1_000_000).cast(INSTANT.dtype)


def _ids(numbers: ArrayLike) -> pl.Series:
    return pl.Series(numbers).cast(pl.String)


class _Instance:
    def __init__(self, family: str, data: dict[str, Any]) -> None:
        self.family, self.data = family, data
        self.points = data["node_coord"].astype(np.float64)
        self.depot_count = len(data.get("depot", [0]))
        self.fleet_size = data.get("vehicles") or self._ample_fleet()

    def _ample_fleet(self) -> int:
        """Where the fleet is unlimited, far more vehicles than any good plan uses."""
        return math.ceil(1.25 * self.data["demand"].sum() / self.data["capacity"]) + 10

    def scaled(self, name: str, count: int) -> NDArray[np.int64]:
        values = np.round(np.asarray(self.data.get(name, 0)) * SCALES[self.family])
        return np.broadcast_to(values, (count, *values.shape[1:])).astype(np.int64)

    def case(self) -> Case:
        nodes = np.arange(len(self.points))
        x, y = 2 + self.points.T / np.abs(self.points).max()  # Degrees, clear of (0, 0).
        closes = self.scaled("time_window", len(nodes)).max() or YEAR_S
        tables = {
            "shipments": self.shipments(),
            "vehicles": self.vehicles(),
            "places": {"place_id": _ids(nodes), "lat": y, "lng": x},
            "global_rules": {
                "global_start_time": _instants([0]),
                "global_end_time": _instants([closes]),
            },
        }
        travel = PlaneTravel(self.points, SCALES[self.family], self.family in TRUNCATED)
        return Case({name: pl.DataFrame(columns) for name, columns in tables.items()}, travel)

    def shipments(self) -> dict[str, Any]:
        count = len(self.points)
        nodes = np.arange(self.depot_count, count)
        columns = {}
        if "pickup_node" in self.data:
            nodes = np.flatnonzero(self.data["pickup_node"])
            columns |= self.visits("pickup", self.data["pickup_node"][nodes])
        columns |= self.visits("delivery", nodes)
        columns |= {"shipment_id": _ids(nodes), "load_units": self.scaled("demand", count)[nodes]}
        if "prize" in self.data:
            columns["penalty_cost"] = self.scaled("prize", count)[nodes].astype(np.float64)
        if "vehicles_allowed_clients" in self.data:
            served = [set(clients) for clients in self.data["vehicles_allowed_clients"]]
            columns["allowed_vehicles"] = [
                [str(vehicle) for vehicle, clients in enumerate(served) if node + 1 in clients]
                for node in nodes
            ]
        return columns

    def visits(self, kind: str, nodes: NDArray[np.int64]) -> dict[str, Any]:
        count = len(self.points)
        columns = {"place_id": _ids(nodes), "duration_s": self.scaled("service_time", count)[nodes]}
        if "time_window" in self.data:
            earliest, latest = self.scaled("time_window", count)[nodes].T
            columns |= {"earliest": _instants(earliest), "latest": _instants(latest)}
        return {f"{kind}_{name}": values for name, values in columns.items()}

    def vehicles(self) -> dict[str, Any]:
        count = self.fleet_size
        depots = np.broadcast_to(self.data.get("vehicles_depot", 1), count) - 1
        per_unit = np.broadcast_to(self.data.get("vehicles_unit_distance_cost", 1), count)
        columns = {
            "vehicle_id": _ids(np.arange(count)),
            "start_place_id": _ids(depots),
            "end_place_id": _ids(depots),
            "max_load_units": self.scaled("capacity", count),
            "fixed_cost": self.scaled("vehicles_fixed_cost", count).astype(np.float64),
            "cost_per_kilometer": 1000.0 * per_unit,
        }
        if "time_window" in self.data:
            opens, closes = self.scaled("time_window", len(self.points))[depots].T
            columns |= {"start_earliest": _instants(opens), "end_latest": _instants(closes)}
        if "vehicles_max_duration" in self.data:
            columns["max_route_duration_s"] = self.scaled("vehicles_max_duration", count)
        return columns
