"""The cache of compiled kernels, and the kernels with bounds checks on."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from routeopt_tables.solver.kernels.runtime import jit

ROOT = Path(__file__).parents[2]


def test_a_change_to_any_kernel_gives_another_cache(tmp_path):
    kernels = shutil.copytree(Path(jit.__file__).parents[1], tmp_path / "kernels")
    assert jit.cache_key(kernels) == jit.cache_folder().name
    with (kernels / "timing" / "chain.py").open("a") as callee:
        callee.write("# changed\n")
    assert jit.cache_key(kernels) != jit.cache_folder().name


def test_no_kernel_reads_or_writes_out_of_bounds():
    script = """
from routeopt_tables.model import Guidance
from routeopt_tables.solver import SearchOptions, solve
from routeopt_tables.solver.params import SearchParams
from tests.oracles import tiny_model
from tests.oracles.planted import KINDS, planted
from tests.solver.solving import solved

quick = SearchParams().changed(["exact_timing.effort=0.01", "exact_timing.effort_per_stop=0"])
for seed in range(100):
    tables = tiny_model(seed, scale=[1, 1, 3, 8, 80][seed % 5])
    result, _ = solved(tables, work=500_000, workers=2, params=quick)
    solved(tables, Guidance(first_solution=result.routes), work=50_000, params=quick)
for kind in KINDS:
    model, legs, guidance = planted(0, kind, 40).prepared
    solve(model, legs, SearchOptions(work=10_000_000, params=quick), guidance)
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=checked, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
