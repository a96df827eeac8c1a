"""Run the solvers on the instances, one process a run, and summarise all that is stored."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from itertools import product
from pathlib import Path
from queue import Queue
from typing import Any

from ..tuning import add_param_flag, results_folder
from . import instances, results
from .run import OURS, PEERS, Run

HALVES = ("tune", "test")
SEEDLESS = ("vroom", "ortools")
GRACE_S = 120  # For reading, verifying and overrunning, before a run is stopped.


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routes", description=__doc__)
    add = parser.add_argument
    add("--families", nargs="+", choices=instances.FAMILIES, default=instances.FAMILIES)
    add("--instances", nargs="+", default=["*"], help="names, or patterns such as 'X-n1*'")
    add("--halves", nargs="+", choices=HALVES, default=HALVES)
    add("--solvers", nargs="+", choices=OURS + PEERS, default=("routeopt", *PEERS))
    add("--seconds", nargs="+", type=float, default=[20.0])
    add("--seeds", nargs="+", type=int, default=[0])
    add("--workers", nargs="+", type=int, default=[1])
    add("--pin", action="store_true", help="run side by side, each run on cores of its own")
    add("--out", type=Path, default=Path("benchmarks/results/routes"))
    add("--again", action="store_true", help="repeat the runs that are already stored")
    add("--report-only", action="store_true", help="only summarise what is stored")
    add_param_flag(parser)
    chosen = parser.parse_args()
    chosen.out = results_folder(chosen.out, chosen.params)
    return chosen


def chosen_runs(chosen: argparse.Namespace) -> Iterator[Run]:
    for family in chosen.families:
        names = instances.names(family)
        if not names:
            print(f"skipping {family}: none in {instances.folder()}; set ROUTEOPT_SHARED")
        for number, name in enumerate(names):
            half = HALVES[number % 2]
            if half in chosen.halves and any(fnmatch(name, p) for p in chosen.instances):
                for settings in product(
                    chosen.solvers, chosen.seconds, chosen.seeds, chosen.workers
                ):
                    run = Run(family, name, half, *settings)
                    if is_meaningful(run, chosen.seeds[0]):
                        yield run


def is_meaningful(run: Run, first_seed: int) -> bool:
    return not (
        (run.solver in SEEDLESS and run.seed != first_seed)
        or (run.solver in ("pyvrp", "ortools") and run.workers > 1)
        or (run.solver in ("pyvrp", "vroom") and run.family == "rich")
    )


def launch(run: Run, cores: list[int], params: list[str]) -> dict[str, Any]:
    command = [sys.executable, "-m", f"{__package__}.run", json.dumps(run), *params]
    if cores:
        command = ["taskset", "--cpu-list", ",".join(map(str, cores)), *command]
    limit_s = 2 * run.seconds + GRACE_S
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit_s)
    except subprocess.TimeoutExpired:
        return {"fault": f"no plan within {limit_s:g} s"}
    if done.returncode:
        raise RuntimeError(f"exit code {done.returncode}\n{done.stderr[-2000:]}")
    return json.loads(done.stdout.splitlines()[-1])


def execute(runs: list[Run], folder: Path, pin: bool, params: list[str]) -> int:
    """Returns how many crashed. Those are not stored, so the next call tries them again."""
    cores = sorted(os.sched_getaffinity(0)) if pin else []
    width = max(run.workers for run in runs)
    slots: Queue[list[int]] = Queue()
    for first in range(0, max(1, len(cores) - width + 1), width):
        slots.put(cores[first : first + width])

    def crashes(run: Run) -> bool:
        slot = slots.get()
        try:
            record = launch(run, slot[: run.workers], params)
        except RuntimeError as error:
            print(f"{run.name}: {error}", flush=True)
            return True
        finally:
            slots.put(slot)
        results.store(folder, run, record)
        print(f"{run.name}: {record['fault'] or outcome(record)}", flush=True)
        return False

    with ThreadPoolExecutor(slots.qsize()) as pool:
        return sum(pool.map(crashes, runs))


def outcome(record: dict[str, Any]) -> str:
    cost, best = record["cost"], record["best_known_cost"]
    gap = f", gap {cost / best - 1:.2%}" if best else ""
    return f"cost {cost:.2f}{gap}, {record['vehicles']} vehicles, {record['wall_s']:.1f} s"


def main() -> int:
    chosen = parse_arguments()
    runs = [] if chosen.report_only else list(chosen_runs(chosen))
    due = [run for run in runs if chosen.again or not results.path_of(chosen.out, run).exists()]
    if any(run.solver in OURS for run in due):
        from routeopt_tables import solver

        solver.warm_up()
    crashed = execute(due, chosen.out, chosen.pin, chosen.params) if due else 0
    if not any(chosen.out.glob("runs/*.parquet")):
        print("no run is stored")
        return 1
    stored = results.gather(chosen.out)
    summary = results.as_text(results.summarise(stored))
    stored.write_parquet(chosen.out / "results.parquet")
    (chosen.out / "summary.md").write_text(summary + "\n")
    results.chart(stored, chosen.out / "gap.png")
    print(summary)
    return 1 if crashed else 0


if __name__ == "__main__":
    sys.exit(main())
