"""The cache of compiled kernels, and the kernels with bounds checks on."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from routeopt_tables.solver.kernels import jit

ROOT = Path(__file__).parents[2]


def folder_with(monkeypatch, root, source=jit.__file__):
    monkeypatch.setenv("ROUTEOPT_CACHE_DIR", str(root))
    monkeypatch.setattr(jit, "__file__", str(source))
    return jit.cache_folder.__wrapped__()


def test_a_change_to_any_kernel_gives_another_cache(monkeypatch, tmp_path):
    kernels = shutil.copytree(Path(jit.__file__).parent, tmp_path / "kernels")
    before = folder_with(monkeypatch, tmp_path)
    assert folder_with(monkeypatch, tmp_path, kernels / "jit.py") == before
    with (kernels / "timing" / "chain.py").open("a") as callee:
        callee.write("# changed\n")
    assert folder_with(monkeypatch, tmp_path, kernels / "jit.py") != before


def test_no_kernel_reads_or_writes_out_of_bounds():
    script = """
from routeopt_tables.model import Guidance
from tests.oracles import planted_model, tiny_model
from tests.solver.solving import solved

for seed in range(100):
    tables = tiny_model(seed, scale=[1, 1, 3, 8, 80][seed % 5])
    result, _ = solved(tables, work=500_000, workers=2, timeout_s=0.5)
    solved(tables, Guidance(first_solution=result.routes), work=50_000, timeout_s=0.5)
solved(planted_model(0, 100)[0], work=20_000_000)
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=checked, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
