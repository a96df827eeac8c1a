import errno
import subprocess
import sys
from importlib.metadata import version
from unittest.mock import Mock

import pytest
from click.testing import CliRunner
from polars.exceptions import PanicException

from routeopt_pipelines.cli import COMMANDS, main
from routeopt_tables import InputError, RunError


def test_help_imports_no_library_but_click():
    script = """
import sys
before = set(sys.modules)
from routeopt_pipelines.cli import COMMANDS, main
for words in ([], *([name] for name in COMMANDS)):
    main([*words, "--help"], standalone_mode=False)
imported = {name.partition(".")[0] for name in sys.modules.keys() - before}
print(*sorted(imported - sys.stdlib_module_names))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "click routeopt_pipelines routeopt_tables"


def test_every_listed_command_has_help():
    for name in COMMANDS:
        assert f"Usage: routeopt {name}" in CliRunner().invoke(main, [name, "--help"]).output


def test_the_version_is_the_packages():
    assert version("routeopt-tables") in CliRunner().invoke(main, ["--version"]).output


@pytest.mark.parametrize(
    ("error", "code"),
    [(InputError("wrong"), 2), (RunError("wrong"), 1), (OSError(errno.ENOSPC, "wrong"), 1)],
)
def test_each_kind_of_error_has_its_exit_code(error, code, monkeypatch):
    monkeypatch.setattr(main.get_command(None, "warmup"), "callback", Mock(side_effect=error))
    result = CliRunner().invoke(main, ["warmup"], catch_exceptions=False)
    assert result.exit_code == code and result.stderr.endswith("wrong\n")


def test_a_lack_of_memory_is_not_called_a_bug(monkeypatch):
    monkeypatch.setattr(main.get_command(None, "warmup"), "callback", Mock(side_effect=MemoryError))
    result = CliRunner().invoke(main, ["warmup"], catch_exceptions=False)
    assert result.exit_code == 1 and result.stderr.startswith("Error: out of memory")


@pytest.mark.parametrize("kind", [ValueError, PanicException])
def test_an_internal_error_says_where_its_traceback_is(kind, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_CACHE_DIR", str(tmp_path))
    broken = Mock(side_effect=kind("van"))
    monkeypatch.setattr(main.get_command(None, "warmup"), "callback", broken)
    result = CliRunner().invoke(main, ["warmup"], catch_exceptions=False)
    [file] = (tmp_path / "tracebacks").iterdir()
    assert result.exit_code == 1 and "Traceback" not in result.stderr
    assert f"{kind.__name__}: van)" in result.stderr and str(file) in result.stderr
    assert file.read_text().startswith("Traceback")


@pytest.mark.parametrize("words", [["demo"], ["sql", "SELECT 1"], ["batch", "requests"]])
def test_an_empty_warehouse_is_not_the_current_folder(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, [*words, "--warehouse", ""])
    assert result.exit_code == 2 and "it is empty" in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_misspelt_command_gets_the_nearest():
    assert "'solve'" in CliRunner().invoke(main, ["slove"]).stderr


def test_an_unknown_command_is_bad_input():
    assert CliRunner().invoke(main, ["os"]).exit_code == 2
