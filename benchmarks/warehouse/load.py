"""`routeopt load` beside a bare Polars read and write of the same file.

python -m benchmarks.warehouse.load [--rows N] [--repeats N]
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from .common import ROUTEOPT, median_seconds, orders

_BARE = "import sys, polars as pl; pl.read_{}(sys.argv[1]).write_parquet(sys.argv[2])"
_PARTITION = ["--date", "2027-03-15", "--region", "north"]


def cases(rows: int) -> Iterator[tuple[str, str, pl.DataFrame, list[str]]]:
    shipments, position = orders(rows), pl.int_range(pl.len())
    yield "shipments, CSV", "shipments.csv", shipments, _PARTITION
    typed = shipments.with_columns(pl.col("^.*(earliest|latest)$").str.to_datetime())
    yield "shipments, Parquet", "shipments.parquet", typed, _PARTITION
    split = shipments.with_columns(
        service_date=date(2027, 3, 15), region=(position % 100).cast(pl.String)
    )
    yield "shipments, CSV, 100 regions", "shipments.csv", split, []
    side, rng = round(rows**0.5), np.random.default_rng(0)
    matrix = pl.select(
        origin="place " + (pl.int_range(side**2) // side).cast(pl.String),
        destination="place " + (pl.int_range(side**2) % side).cast(pl.String),
        duration_s=rng.integers(60, 3_600, side**2),
        distance_m=rng.uniform(500, 40_000, side**2).round(1),
    )
    yield "matrix, CSV", "matrix.csv", matrix, _PARTITION


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| input | Polars (s) | routeopt load (s) | ratio |\n|---|---|---|---|")
    for title, name, frame, flags in cases(arguments.rows):
        with tempfile.TemporaryDirectory() as folder:
            file, form = Path(folder, name), Path(name).suffix[1:]
            getattr(frame, f"write_{form}")(file)
            bare = [sys.executable, "-c", _BARE.format(form), file, Path(folder, "bare.parquet")]
            ours = [ROUTEOPT, "load", file, *flags, "--timezone", "Europe/Vaduz"]
            ours += ["--warehouse", Path(folder, "warehouse")]
            bare_s, ours_s = (median_seconds(c, arguments.repeats) for c in (bare, ours))
        print(f"| {title} | {bare_s:.2f} | {ours_s:.2f} | {ours_s / bare_s:.1f} |", flush=True)


if __name__ == "__main__":
    main()
