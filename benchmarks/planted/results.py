"""The stored runs, and what they say of each model and each kind."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from .run import Run

SCHEMA = {
    **dict.fromkeys(("model", "seed", "size", "skipped"), pl.Int64),
    **dict.fromkeys(("loosening", "kind", "rules", "error"), pl.String),
    **dict.fromkeys(("planted_cost", "cost", "cpu_s"), pl.Float64),
}
MOST_SPREAD_PERCENT = 3
MOST_LOOSENED_PERCENT = 2
_ROUNDING_PERCENT = 1e-6


def store(folder: Path, run: Run, record: Mapping[str, Any]) -> None:
    path = path_of(folder, run)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(record))
    partial.replace(path)


def path_of(folder: Path, run: Run) -> Path:
    return folder / "runs" / f"{run.model}-{run.seed}-{run.loosening or 'planted'}.json"


def gather(folder: Path, runs: list[Run]) -> pl.DataFrame:
    """Those of the runs that are stored."""
    paths = (path_of(folder, run) for run in runs)
    return pl.DataFrame([json.loads(path.read_text()) for path in paths if path.exists()], SCHEMA)


def _percent_over(cost: pl.Expr, reference: pl.Expr) -> pl.Expr:
    return 100 * (cost / reference - 1)


def by_model(runs: pl.DataFrame) -> pl.DataFrame:
    """The worst that any seed did on each model, and the worst effect of a loosening.

    A plan that skips a mandatory shipment is cheap for that reason, so its cost is left out.
    """
    own = runs.filter(pl.col("loosening").is_null())
    full_cost = pl.col("cost").filter(pl.col("skipped") == 0)
    models = own.group_by("model", "kind", "size", "rules").agg(
        skipped=pl.col("skipped").max(),
        gap=_percent_over(full_cost.max(), pl.col("planted_cost").first()),
        spread=pl.when(full_cost.len() > 1).then(_percent_over(full_cost.max(), full_cost.min())),
        error=pl.col("error").drop_nulls().first(),
        cpu_s=pl.col("cpu_s").mean(),
        max_cpu_s=pl.col("cpu_s").max(),
    )
    return models.join(_loosenings(runs, own), on="model", how="left").sort("model")


def _loosenings(runs: pl.DataFrame, own: pl.DataFrame) -> pl.DataFrame:
    """By model, the loosenings that did worse than the same seed did without them."""
    pairs = runs.drop_nulls("loosening").join(own, on=["model", "seed"], suffix="_before")
    skipped, before = pl.col("skipped"), pl.col("skipped_before")
    # To refuse a model is to skip all of it.
    skips_more = (skipped > before) | (skipped.is_null() & before.is_not_null())
    rise = _percent_over(pl.col("cost"), pl.col("cost_before"))
    costs_more = (skipped == before) & (rise > MOST_LOOSENED_PERCENT)
    return pairs.group_by("model").agg(
        loosened=pl.len(),
        skips_more=pl.col("loosening").filter(skips_more),
        costs_more=pl.col("loosening").filter(costs_more),
    )


def by_kind(models: pl.DataFrame) -> pl.DataFrame:
    """`gap` and `spread` are in percent. `skipped` counts shipments, and `loosened` runs."""
    spread = pl.col("spread")
    figures = {
        "models": pl.len(),
        "skipping": (pl.col("skipped") > 0).sum(),
        "skipped": pl.col("skipped").sum(),
        "dearer": (pl.col("gap") > _ROUNDING_PERCENT).sum(),
        "errors": pl.col("error").count(),
        "gap": pl.col("gap").mean(),
        "spread": spread.mean(),
        "max_spread": spread.max(),
        f"%_over_{MOST_SPREAD_PERCENT}": 100 * (spread > MOST_SPREAD_PERCENT).mean(),
        "loosened": pl.col("loosened").sum(),
        "skip_more": pl.col("skips_more").list.len().sum(),
        "cost_more": pl.col("costs_more").list.len().sum(),
        "cpu_s": pl.col("cpu_s").mean(),
        "max_cpu_s": pl.col("max_cpu_s").max(),
    }
    kinds = models.group_by("kind").agg(**figures).sort("kind")
    return pl.concat([kinds, models.select(kind=pl.lit("all"), **figures)])


def failures(models: pl.DataFrame) -> list[str]:
    """Two lines for each model that fails: how it does, and its rules."""
    return [
        f"model {model['model']} ({model['kind']}, {model['size']} shipments): "
        f"{'; '.join(faults)}\n    {model['rules']}"
        for model in models.iter_rows(named=True)
        if (faults := _faults(model))
    ]


def _faults(model: Mapping[str, Any]) -> list[str]:
    faults = []
    if model["error"]:
        faults.append(" ".join(model["error"].split())[:200])
    if model["skipped"]:
        faults.append(f"skips {model['skipped']}")
    if (model["gap"] or 0) > _ROUNDING_PERCENT:
        faults.append(f"{model['gap']:.2f}% dearer than planted")
    if (model["spread"] or 0) > MOST_SPREAD_PERCENT:
        faults.append(f"seeds differ by {model['spread']:.1f}%")
    faults += [f"skips more with {name}" for name in model["skips_more"] or ()]
    faults += [f"costs more with {name}" for name in model["costs_more"] or ()]
    return faults
