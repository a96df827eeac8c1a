"""One solver on one instance, as a process of its own that prints one JSON record."""

import importlib
import json
import resource
import sys
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from . import instances
from .case import Budget

OURS = ("routeopt", "routeopt-fast")
PEERS = ("pyvrp", "vroom", "ortools")


class Run(NamedTuple):
    family: str
    instance: str
    half: str
    solver: str
    seconds: float
    seed: int
    workers: int

    @property
    def name(self) -> str:
        budget = f"{self.seconds:g}s_seed{self.seed}_{self.workers}w"
        return f"{self.family}_{self.instance}_{self.solver}_{budget}"


def measure(run: Run, params: Sequence[str] = ()) -> dict[str, Any]:
    """Our clock runs from tables to tables. A peer's starts with its matrix already built."""
    case = instances.load(run.family, run.instance)
    budget = Budget(run.seconds, run.seed, run.workers, params)
    if run.solver in OURS:
        from . import with_routeopt

        routes, facts = with_routeopt.solve(case, budget, use_all_time=run.solver == "routeopt")
    else:
        peer = importlib.import_module(f".with_{run.solver}", __package__)
        _ = case.legs, case.terms
        began = time.perf_counter()
        routes = peer.solve(case, budget)
        facts = {"wall_s": time.perf_counter() - began}
    peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    verdict = case.judge(routes)
    fault = str(verdict.violations[0]) if verdict.violations else None
    if fault is None and verdict.skipped_mandatory_count:
        fault = f"{verdict.skipped_mandatory_count} mandatory shipments are skipped"
    return facts | {
        "cost": verdict.total_cost,
        "best_known_cost": case.best_known_cost(),
        "vehicles": len(routes),
        "skipped_mandatory": verdict.skipped_mandatory_count,
        "peak_mb": peak_kb / 1024,
        "fault": fault,
    }


if __name__ == "__main__":
    print(json.dumps(measure(Run(*json.loads(sys.argv[1])), sys.argv[2:])))
