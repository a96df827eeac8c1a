"""Demands and load limits, for the load types that some vehicle has a limit or cost for."""

from typing import NamedTuple

import numpy as np
import polars as pl

from ...model import Model
from ..kernels.data.problem import LOAD_LIMIT, UNLIMITED_LOAD
from .columns import Array, table, values

_RATES = ("meter_rate_below", "meter_rate_above", "second_rate_below", "second_rate_above")


class Loads(NamedTuple):
    demands: Array
    preloads: Array
    capacities: Array
    load_limits: Array


def set_loads(model: Model, visits: Array, vehicles: Array) -> Loads:
    frame = model["load_limits"]
    # Route selection looks at the first load type, so there always is one.
    names = dict.fromkeys(frame["load_type"]) or {"": None}
    numbers = {name: number for number, name in enumerate(names)}
    capacities = np.full((len(vehicles), len(numbers)), UNLIMITED_LOAD)
    limits = np.zeros(capacities.shape, LOAD_LIMIT)
    limits["max_start"] = limits["max_end"] = UNLIMITED_LOAD
    cells = values(frame, "vehicle_index"), _numbered(frame, numbers)
    capacities[cells] = _amounts(frame, "max_load", UNLIMITED_LOAD)
    limits[cells] = table(
        LOAD_LIMIT,
        soft_max=_amounts(frame, "soft_max_load", 0),
        min_start=_amounts(frame, "min_start_load", 0),
        max_start=_amounts(frame, "max_start_load", UNLIMITED_LOAD),
        min_end=_amounts(frame, "min_end_load", 0),
        max_end=_amounts(frame, "max_end_load", UNLIMITED_LOAD),
        meter_threshold=_amounts(frame, "km_load_threshold", 0),
        second_threshold=_amounts(frame, "hour_load_threshold", 0),
        soft_rate=values(frame, "cost_per_unit_over", 0.0),
        meter_rate_below=values(frame, "cost_per_unit_km_below", 0.0) / 1000,
        meter_rate_above=values(frame, "cost_per_unit_km_above", 0.0) / 1000,
        second_rate_below=values(frame, "cost_per_unit_hour_below", 0.0) / 3600,
        second_rate_above=values(frame, "cost_per_unit_hour_above", 0.0) / 3600,
    )
    vehicles["has_load_costs"] = np.any([limits[rate] > 0 for rate in _RATES], axis=(0, 2))

    demands = _demands(model, visits, numbers)
    sizes = np.abs(demands, dtype=float)
    limits["mean_demand"] = np.maximum(
        1, sizes.sum(axis=0) / np.maximum(1, (sizes > 0).sum(axis=0))
    )
    preloads = np.zeros_like(demands)
    for name in model["load_types"].filter("distinct_goods")["load_type"]:
        if name in numbers:
            is_preloaded = ~visits["is_paired"] & ~visits["is_pickup"]
            preloads[is_preloaded, numbers[name]] = -demands[is_preloaded, numbers[name]]
    return Loads(demands, preloads, capacities, limits)


def needs_levels(loads: Loads, vehicles: Array) -> bool:
    """Whether some load rule depends on more than the sum of a route's demands."""
    goes_both_ways = (loads.demands > 0).any(axis=0) & (loads.demands < 0).any(axis=0)
    has_costs = (loads.load_limits["soft_rate"] > 0).any() or vehicles["has_load_costs"].any()
    return bool(goes_both_ways.any() or has_load_intervals(loads) or has_costs)


def has_load_intervals(loads: Loads) -> bool:
    """Whether some vehicle's start or end load is bounded more narrowly than by its capacity."""
    limits = loads.load_limits
    has_minimum = np.maximum(limits["min_start"], limits["min_end"]) > 0
    has_maximum = np.minimum(limits["max_start"], limits["max_end"]) < loads.capacities
    return bool((has_minimum | has_maximum).any())


def has_shortfalls(loads: Loads) -> bool:
    """Whether some vehicle's load intervals make it deliver, or pick up, a least amount."""
    limits = loads.load_limits
    must_deliver = limits["min_start"] > limits["max_end"]
    return bool((must_deliver | (limits["min_end"] > limits["max_start"])).any())


def _amounts(frame: pl.DataFrame, name: str, default: int) -> Array:
    return np.minimum(values(frame, name, default), UNLIMITED_LOAD)


def _numbered(frame: pl.DataFrame, numbers: dict[str, int]) -> Array:
    return np.array([numbers.get(name, -1) for name in frame["load_type"]], np.int64)


def _demands(model: Model, visits: Array, numbers: dict[str, int]) -> Array:
    frame = model["load_demands"]
    count = model["visit_requests"].height
    load_types = _numbered(frame, numbers)
    amounts = values(frame, "load")
    nodes = values(frame, "visit_index", -1)
    owners = values(frame, "shipment_index")
    of_shipment = np.zeros((model["shipments"].height, len(numbers)), np.int64)
    rows = (load_types >= 0) & (nodes < 0)
    np.add.at(of_shipment, (owners[rows], load_types[rows]), amounts[rows])
    demands = np.zeros((len(visits), len(numbers)), np.int64)
    demands[:count] = of_shipment[visits["shipment"][:count]]
    rows = (load_types >= 0) & (nodes >= 0)
    np.add.at(demands, (nodes[rows], load_types[rows]), amounts[rows])
    demands[~visits["is_pickup"]] *= -1
    return demands
