"""Solve planted models in the default mode with one worker, and summarise the results by kind."""

import argparse
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import count, islice
from pathlib import Path
from typing import Any

from routeopt_tables import solver
from tests.oracles.planted import KINDS, LARGEST, LOOSENINGS, SMALLEST, kind_of, size_of

from ..routes.results import as_text
from ..tuning import add_param_flag, results_folder
from . import results
from .run import Run, solve, warm_up


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planted", description=__doc__)
    add = parser.add_argument
    add("--models", type=int, default=500, help="how many, of the chosen kinds and sizes")
    add("--first", type=int, default=0, help="the generator's first seed")
    add("--only", nargs="+", type=int, metavar="MODEL", help="these generator seeds and no others")
    add("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    add("--sizes", nargs=2, type=int, default=[SMALLEST, LARGEST], metavar=("LEAST", "MOST"))
    add("--seeds", nargs="+", type=int, default=[0], help="the search's seeds")
    add("--loosen", action="store_true", help="also solve each loosening, on the first seed")
    add("--jobs", type=int, default=1, help="processes")
    add("--out", type=Path, default=Path("benchmarks/results/planted"))
    add("--again", action="store_true", help="repeat the runs that are already stored")
    add("--report-only", action="store_true", help="only summarise what is stored")
    add_param_flag(parser)
    chosen = parser.parse_args(arguments)
    chosen.out = results_folder(chosen.out, chosen.params)
    if max(chosen.sizes[0], SMALLEST) > min(chosen.sizes[1], LARGEST):
        parser.error(f"--sizes must include some size from {SMALLEST} to {LARGEST}")
    if chosen.models < 1 or chosen.jobs < 1:
        parser.error("--models and --jobs must be at least 1")
    return chosen


def chosen_runs(chosen: argparse.Namespace) -> Iterator[Run]:
    least, most = chosen.sizes
    matching = (
        model
        for model in count(chosen.first)
        if kind_of(model) in chosen.kinds and least <= size_of(model) <= most
    )
    for model in chosen.only or islice(matching, chosen.models):
        yield from (Run(model, seed) for seed in chosen.seeds)
        if chosen.loosen:
            yield from (Run(model, chosen.seeds[0], loosening) for loosening in LOOSENINGS)


def execute(runs: list[Run], folder: Path, jobs: int, params: list[str]) -> None:
    solver.warm_up()  # If the search must be compiled, one process does it.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=warm_up)
    try:
        pending = {pool.submit(solve, run, params): run for run in runs}
        for done in as_completed(pending):
            if record := done.result():
                results.store(folder, pending[done], record)
                print(outcome(record), flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


def outcome(record: dict[str, Any]) -> str:
    name = f"model {record['model']} ({record['kind']}, {record['size']}), seed {record['seed']}"
    if record["loosening"]:
        name += f", {record['loosening']}"
    if "error" in record:
        return f"{name}: {record['error'].splitlines()[0]}"
    gap = record["cost"] / record["planted_cost"] - 1
    return f"{name}: {record['skipped']} skipped, {gap:+.1%} on planted, {record['cpu_s']:.1f} s"


def main(arguments: list[str] | None = None) -> int:
    """Returns 1 if a model fails or none is stored."""
    chosen = parse_arguments(arguments)
    runs = list(dict.fromkeys(chosen_runs(chosen)))
    due = [run for run in runs if chosen.again or not results.path_of(chosen.out, run).exists()]
    if due and not chosen.report_only:
        try:
            execute(due, chosen.out, chosen.jobs, chosen.params)
        except KeyboardInterrupt:
            print("stopped; the same command without --again goes on from here")
    models = results.by_model(results.gather(chosen.out, runs))
    if models.is_empty():
        print("no run is stored")
        return 1
    failures = results.failures(models)
    summary = "\n".join([*failures, "", as_text(results.by_kind(models))])
    (chosen.out / "summary.md").write_text(summary + "\n")
    print(summary)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
