"""How each stage grows from 1,000 to 10,000 shipments, and how well short timeouts hold."""

import argparse
import time
from collections.abc import Iterator

import polars as pl

from routeopt_tables import solver, stages
from routeopt_tables.model import build_model
from routeopt_tables.settings import ALL_TIME, Settings

from .routes.case import Case
from .routes.results import as_text
from .routes.rich import rich_case


def stage_seconds(case: Case) -> dict[str, float]:
    """Of a search that returns fast."""
    marks = [time.monotonic()]

    def mark() -> None:
        marks.append(time.monotonic())

    problem = stages.prepare(build_model(case.tables), case.travel)
    mark()
    legs = stages.measure(problem)
    mark()
    result = stages.search(problem, legs)
    marks.append(marks[-1] + result.progress[0].elapsed_s)
    marks.append(marks[-2] + result.progress[-1].elapsed_s)
    mark()
    stages.assemble(problem, legs, result)
    mark()
    names = "validate", "matrix", "arrays and first plan", "search", "timetable", "evaluate"
    return {name: end - begin for name, begin, end in zip(names, marks, marks[1:], strict=False)}


def timeouts(case: Case, limits_s: list[float]) -> Iterator[dict[str, float]]:
    for limit_s in limits_s:
        began = time.monotonic()
        settings = Settings(limit_s, ALL_TIME)
        controls = stages.RunControls(started_at=began)
        plan = stages.make_plan(case.tables, settings, controls, travel=case.travel)
        yield {
            "shipments": case.tables["shipments"].height,
            "timeout_s": limit_s,
            "wall_s": time.monotonic() - began,
            "skipped": plan.skipped_shipments["shipment_id"].n_unique(),
        }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--sizes", nargs="*", type=int, default=[1_000, 10_000])
    parser.add_argument("--timeouts", nargs="*", type=float, default=[1, 3, 6, 15])
    chosen = parser.parse_args()
    solver.warm_up()
    cases = {size: rich_case(0, size) for size in chosen.sizes}
    stage_seconds(rich_case(0, 20))  # The first call pays for imports.
    rows = [{"shipments": size, **stage_seconds(case)} for size, case in cases.items()]
    print(as_text(pl.DataFrame(rows)))
    rows = [row for case in cases.values() for row in timeouts(case, chosen.timeouts)]
    print(as_text(pl.DataFrame(rows)))


if __name__ == "__main__":
    main()
