"""Read the manual's pages, and do what they say. docs/contributing.md gives the conventions.

`python -m tests.manual` rewrites the outputs that the tutorial shows, where they are out of date.
"""

import doctest
import os
import re
import shlex
import tempfile
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass, replace
from io import StringIO
from itertools import pairwise
from pathlib import Path

from click.testing import CliRunner
from markdown_it import MarkdownIt

from routeopt_pipelines.cli import main
from routeopt_tables.warehouse.config import parse_config
from tests.desk import Desk

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
# Whether these lines appear depends on the machine: the compiler's notice, and a search's progress.
_PASSING_LINES = re.compile(r"^(Compiling the search.*|.* after \d+ s.* \.\.\.)\n", re.MULTILINE)


@dataclass(frozen=True)
class Block:
    """`lines` are those of its text, counted from 0. `output` is what the page says it prints."""

    language: str
    text: str
    saved_as: str | None
    lines: slice
    output: "Block | None" = None


def product_files(*patterns):
    folders = (ROOT / "routeopt_tables", ROOT / "pipelines")
    return sorted(path for folder in folders for each in patterns for path in folder.rglob(each))


def page(name):
    return PAGES[name].read_text("utf-8")


def tokens(name):
    return MarkdownIt().enable("table").parse(page(name))


def blocks(name):
    """A block is a file if the paragraph before it ends with "as `its/name`:".

    A `text` block straight after an `sh` block is that block's output.
    """
    found = []
    for before, token in pairwise(token for token in tokens(name) if token.content or token.info):
        if token.type != "fence":
            continue
        named = re.search(r"\bas\s+`(\S+)`:$", before.content)
        lines = slice(token.map[0] + 1, token.map[1] - 1)
        block = Block(token.info, token.content, named and named[1], lines)
        if (before.info, token.info) == ("sh", "text"):
            found[-1] = replace(found[-1], output=block)
        else:
            found.append(block)
    return found


def example_in(name, language="python"):
    [example] = [block.text for block in blocks(name) if block.language == language]
    return example


def commands(script):
    """The arguments of each `routeopt` command of a shell script, which may span lines."""
    found, command = [], ""
    for line in script.replace("\\\n", "").splitlines():
        command += line.removeprefix("$ ") + "\n"
        if not command.startswith("routeopt "):
            command = ""
        elif (words := _words(command)) is not None:
            found.append(words[1:])
            command = ""
    assert not command, f"a quote is left open in {command}"
    return found


def _words(command):
    try:
        return shlex.split(command, comments=True)
    except ValueError:  # the quote goes on in the next line
        return None


def follow(name, desk):
    """Do what a page says, in order and in the desk's folder, and return its standard output."""
    printed, stale = _follow(name, desk)
    assert not stale, "\n".join(
        f"{PAGES[name].name}, line {shown.lines.start + 1}, shows\n{shown.text}but this is printed"
        f"\n{real}(`python -m tests.manual` refreshes the tutorial)"
        for shown, real in stale
    )
    return printed


def refresh(name, desk):
    """Rewrite the outputs that no longer match. The others keep their `...`."""
    lines = page(name).splitlines(keepends=True)
    for shown, real in reversed(_follow(name, desk)[1]):
        lines[shown.lines] = [real]
    PAGES[name].write_text("".join(lines), "utf-8")


def _follow(name, desk):
    """The standard output, and each shown output that is stale, with the real one."""
    printed = StringIO()
    variables = {}
    stale = []
    with chdir(desk.folder):
        for block in blocks(name):
            if block.saved_as:
                desk.write(block.saved_as, block.text)
            elif block.language == "python":
                with redirect_stdout(printed):
                    exec(compile(block.text, PAGES[name], "exec"), variables)
            elif block.language == "toml":
                parse_config(block.text.encode(), name)
            elif block.language == "sql":
                assert desk.sql(block.text), f"this query gives no rows: {block.text}"
            elif block.language == "sh":
                results = [_run(arguments, desk) for arguments in commands(block.text)]
                printed.writelines(result.stdout for result in results)
                real = _on_screen(results)
                if block.output and not _matches(block.output.text, real):
                    stale.append((block.output, real))
    return printed.getvalue(), stale


def _run(arguments, desk):
    runner = CliRunner(env={"ROUTEOPT_WAREHOUSE": desk.location})
    result = runner.invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, f"routeopt {shlex.join(arguments)}\n{result.output}"
    return result


def _on_screen(results):
    """Standard output and standard error together, as a terminal shows them."""
    text = _PASSING_LINES.sub("", "".join(result.output for result in results))
    return re.sub(r" +$", "", text, flags=re.MULTILINE)


def _matches(shown, real):
    """As in a doctest, `...` stands for any text, such as a run's id or its seconds."""
    return doctest.OutputChecker().check_output(shown, real, doctest.ELLIPSIS)


if __name__ == "__main__":
    os.environ.pop("DAGSTER_HOME", None)  # Record no run in the user's own Dagster.
    with tempfile.TemporaryDirectory() as scratch:
        refresh("tutorial", Desk(scratch))
