"""Invented orders, and the timing of a process."""

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

ROUTEOPT = str(Path(sys.executable).with_name("routeopt"))


def orders(count: int, places: int = 5_000) -> pl.DataFrame:
    """Rows with the columns of a dispatcher's sheet, for `places` regular customers."""
    rng = np.random.default_rng(0)
    customer = rng.integers(0, places, count)
    opens = pl.lit(datetime(2027, 3, 15, 7)) + pl.duration(
        minutes=pl.Series(rng.integers(0, 24, count) * 15)
    )
    return pl.select(
        shipment_id=pl.int_range(count).cast(pl.String).str.zfill(8),
        customer="Customer " + pl.Series(customer).cast(pl.String),
        delivery_lat=rng.uniform(47.1, 47.2, places).round(5)[customer],
        delivery_lng=rng.uniform(9.5, 9.6, places).round(5)[customer],
        delivery_earliest=opens.dt.strftime("%Y-%m-%d %H:%M"),
        delivery_latest=(opens + pl.duration(hours=3)).dt.strftime("%Y-%m-%d %H:%M"),
        delivery_duration_s=rng.integers(2, 8, count) * 60,
        load_kg=rng.integers(1, 60, count),
        load_pallets=rng.integers(0, 2, count),
        penalty_cost=pl.when(pl.Series(rng.random(count) < 0.1)).then(250.5),
        allowed_vehicles=pl.when(pl.Series(rng.random(count) < 0.05)).then(pl.lit("truck-1")),
    )


def median_seconds(command: Sequence[str | Path], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(figure: str, value: float, unit: str) -> None:
    """One row of a Markdown table."""
    shown = f"{value:,.2f}" if value < 100 and unit else f"{value:,.0f}"
    print(f"| {figure} | {shown} {unit} |", flush=True)
