"""Solve one planted model, through the same stages as a user's tables."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from routeopt_tables import stages
from routeopt_tables.settings import Settings
from routeopt_tables.solver.params import SearchParams
from tests.oracles.planted import loosened, planted


class Run(NamedTuple):
    """`model` is the generator's seed, and `seed` is the search's."""

    model: int
    seed: int
    loosening: str | None = None


def solve(run: Run, params: Sequence[str] = ()) -> dict[str, Any] | None:
    """The run's record, or None if its loosening would not change the model."""
    model = planted(run.model)
    if run.loosening:
        model = loosened(model, run.loosening)
        if model is None:
            return None
    record = run._asdict() | {
        "kind": model.kind,
        "size": model.size,
        "rules": " ".join(model.rules),
        "planted_cost": model.cost,
    }
    controls = stages.RunControls(params=SearchParams().changed(params))
    began = time.process_time()
    try:
        plan = stages.make_plan(model.tables, Settings(workers=1, seed=run.seed), controls=controls)
    except Exception as error:
        # Every model has a legal plan, so any refusal or crash is a result to count.
        record["error"] = f"{type(error).__name__}: {error}"
    else:
        totals = plan.plans.row(0, named=True)
        record["cost"] = totals["total_cost"]
        record["skipped"] = totals["skipped_mandatory_shipment_count"]
    return record | {"cpu_s": time.process_time() - began}


def warm_up() -> None:
    """Load the search and all that it imports, so that no run's time includes that."""
    tables = planted(0, "mixed", 20).tables
    stages.make_plan(tables, Settings(workers=1), stages.RunControls(work=1))
