"""The library also serves Python callers, Dagster and the service's clients, who have no flags."""

import ast
import re
from pathlib import Path

import routeopt_tables

LIBRARY = Path(routeopt_tables.__file__).parent
FLAG = re.compile(r"(?<![\w-])--(?!help)[a-z][a-z-]*")
# These are arguments of OSRM's own programs.
NOT_OURS = {
    "travel/roads/graph.py": {
        "--ip",
        "--max-table-size",
        "--mmap",
        "--port",
        "--profile",
        "--verbosity",
        "--version",
    }
}


def flags_in(source):
    nodes = ast.walk(ast.parse(source))
    texts = (n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str))
    return {flag for text in texts for flag in FLAG.findall(text)}


def test_flags_are_found_in_any_string():
    assert flags_in('f"pass --keep {name}"; "--dst"; "a -- b, a--b"') == {"--keep", "--dst"}


def test_no_string_of_the_library_names_a_flag():
    found = {
        path.relative_to(LIBRARY).as_posix(): flags
        for path in LIBRARY.rglob("*.py")
        if (flags := flags_in(path.read_text("utf-8")))
    }
    assert found == NOT_OURS, "say the remedy in words, and add a Hint: see errors.py"
