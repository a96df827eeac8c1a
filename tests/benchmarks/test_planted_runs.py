import polars as pl
import pytest

from benchmarks.planted import results
from benchmarks.planted.__main__ import chosen_runs, main, parse_arguments
from tests.oracles.planted import kind_of, size_of


def run(model, seed=0, cost=100.0, skipped=0, **more):
    about = {"kind": "mixed", "size": 20, "rules": "loads", "planted_cost": 110.0, "cpu_s": 1.0}
    return {"model": model, "seed": seed, "cost": cost, "skipped": skipped} | about | more


def test_each_way_to_fail_is_counted_and_listed():
    runs = [
        *(run(0), run(0, 1, 102.0), run(0, cost=101.0, loosening="free_breaks")),
        *(run(1), run(1, 1, 50.0, skipped=3)),
        run(2, cost=111.1),
        *(run(3), run(3, 1, 104.0)),
        run(4, cost=None, skipped=None, error="RunError: withheld"),
        *(run(5), run(5, cost=103.0, loosening="wider_windows")),
        run(5, cost=90.0, skipped=1, loosening="one_more_vehicle"),
    ]
    models = results.by_model(pl.DataFrame(runs, results.SCHEMA))
    assert [line.splitlines()[0].split("): ")[1] for line in results.failures(models)] == [
        "skips 3",
        "1.00% dearer than planted",
        "seeds differ by 4.0%",
        "RunError: withheld",
        "skips more with one_more_vehicle; costs more with wider_windows",
    ]
    total = results.by_kind(models).filter(kind="all")
    counts = (
        "models",
        "skipping",
        "skipped",
        "dearer",
        "errors",
        "loosened",
        "skip_more",
        "cost_more",
    )
    assert total.select(counts).row(0) == (6, 1, 3, 1, 1, 3, 1, 1)
    assert total.select("spread", "max_spread", "%_over_3").row(0) == pytest.approx((3, 4, 50))


def test_filters_choose_among_the_same_models():
    flags = "--first 100 --models 3 --kinds couriers --sizes 20 50 --seeds 0 1"
    runs = list(chosen_runs(parse_arguments(flags.split())))
    assert len(set(runs)) == 6
    assert all(r.model >= 100 and kind_of(r.model) == "couriers" for r in runs)
    assert all(size_of(r.model) <= 50 for r in runs)


def test_a_second_call_solves_nothing_and_reports_the_same(tmp_path, capsys):
    flags = ["--models=1", "--kinds=school_run", "--sizes", "20", "25", f"--out={tmp_path}"]
    main(flags)
    solved, summary = capsys.readouterr().out.split("\n", 1)
    assert "seed 0: 0 skipped" in solved
    main(flags)
    assert capsys.readouterr().out == summary == (tmp_path / "summary.md").read_text()
