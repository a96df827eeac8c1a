import subprocess
import sys

from click.testing import CliRunner

import routeopt_tables
from routeopt_pipelines.cli import COMMANDS, main


def test_help_imports_no_heavy_library():
    script = (
        "import sys; from routeopt_pipelines.cli import main;"
        "main(['--help'], standalone_mode=False);"
        "print({'polars', 'dagster', 'duckdb', 'numba', 'numpy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("set()\n")


def test_every_listed_command_has_help():
    for name in COMMANDS:
        assert f"Usage: routeopt {name}" in CliRunner().invoke(main, [name, "--help"]).output


def test_an_unknown_command_is_bad_input():
    assert CliRunner().invoke(main, ["os"]).exit_code == 2


def test_every_export_resolves():
    assert all(getattr(routeopt_tables, name) for name in routeopt_tables.__all__)
