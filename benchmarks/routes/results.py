"""The stored runs, their summary, and the chart of gap against time."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from .run import OURS, PEERS, Run

SCHEMA = {
    **dict.fromkeys(("family", "instance", "half", "solver", "fault"), pl.String),
    **dict.fromkeys(("seed", "workers", "vehicles", "skipped_mandatory", "work"), pl.Int64),
    **dict.fromkeys(("seconds", "wall_s", "first_plan_s", "peak_mb"), pl.Float64),
    **dict.fromkeys(("cost", "best_known_cost"), pl.Float64),
}


def path_of(folder: Path, run: Run) -> Path:
    return folder / "runs" / f"{run.name}.parquet"


def store(folder: Path, run: Run, record: Mapping[str, Any]) -> None:
    path = path_of(folder, run)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    pl.DataFrame([{**run._asdict(), **record}], schema=SCHEMA).write_parquet(partial)
    partial.replace(path)


def gather(folder: Path) -> pl.DataFrame:
    """A faulty run has no gap. With no best-known cost, the gap is to the best run stored."""
    runs = pl.read_parquet(folder / "runs" / "*.parquet")
    cost = pl.when(pl.col("fault").is_null()).then("cost")
    best = pl.col("best_known_cost").fill_null(cost.min().over("family", "instance"))
    return runs.with_columns(gap_percent=100 * (cost / best - 1))


def summarise(runs: pl.DataFrame) -> pl.DataFrame:
    """`gap_error` is the standard error of the mean gap, from the spread between seeds."""
    gap, keys = pl.col("gap_percent"), ["family", "seconds", "workers", "solver"]
    spread = pl.col("variance")
    return (
        runs.with_columns(variance=gap.var().over(*keys, "instance"))
        .group_by(keys)
        .agg(
            runs=pl.len(),
            valid=gap.count(),
            gap=gap.mean(),
            seeds=pl.col("seed").n_unique(),
            gap_error=(spread.mean() / gap.count()).sqrt(),
            gap_tune=gap.filter(pl.col("half") == "tune").mean(),
            gap_test=gap.filter(pl.col("half") == "test").mean(),
            max_wall_s=pl.col("wall_s").max(),
            max_mb=pl.col("peak_mb").max().cast(pl.Int64),
        )
        .sort(keys)
    )


def as_text(table: pl.DataFrame) -> str:
    with pl.Config(
        tbl_formatting="MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        tbl_rows=-1,
        tbl_cols=-1,
        tbl_width_chars=200,
        float_precision=2,
    ):
        return str(table)


def chart(runs: pl.DataFrame, path: Path) -> None:
    from matplotlib.figure import Figure

    # A mean over fewer instances cannot be compared, and one time limit makes no curve.
    covered = pl.col("instance").n_unique()
    valid = runs.drop_nulls("gap_percent").filter(
        covered.over("family", "solver", "workers", "seconds") == covered.over("family"),
        pl.col("seconds").filter(pl.col("solver").is_in(PEERS)).n_unique().over("family") > 1,
    )
    families = sorted(set(valid["family"]))
    if not families:
        return
    columns = min(3, len(families))
    rows = -(-len(families) // columns)
    figure = Figure(figsize=(4.2 * columns, 3.2 * rows + 0.5), layout="constrained")
    legend = {}
    for number, family in enumerate(families, start=1):
        axes = figure.add_subplot(rows, columns, number, title=family)
        means = (
            valid.filter(family=family)
            .group_by("solver", "workers", "seconds")
            .agg(pl.col("wall_s", "gap_percent").mean())
            .sort("solver", "workers", "seconds")
        )
        for (solver, workers), line in means.group_by("solver", "workers", maintain_order=True):
            label = solver if workers == 1 else f"{solver}, {workers} workers"
            style = f"C{(*OURS, *PEERS).index(solver)}{'o-' if workers == 1 else 'x--'}"
            [legend[label]] = axes.plot(line["wall_s"], line["gap_percent"], style)
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.set(xlabel="wall time (s)", ylabel="mean gap", xlim=0, ylim=0)
        axes.grid(alpha=0.3)
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=columns + 1)
    figure.savefig(path, dpi=120)
