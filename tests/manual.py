"""Read the manual's pages, and do what they say. docs/contributing.md gives the conventions."""

import re
import shlex
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from itertools import pairwise
from pathlib import Path

from click.testing import CliRunner
from markdown_it import MarkdownIt

from routeopt_pipelines.cli import main
from routeopt_tables.warehouse.config import parse_config

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    saved_as: str | None


def product_files(*patterns):
    folders = (ROOT / "routeopt_tables", ROOT / "pipelines")
    return sorted(path for folder in folders for each in patterns for path in folder.rglob(each))


def page(name):
    return PAGES[name].read_text("utf-8")


def tokens(name):
    return MarkdownIt().enable("table").parse(page(name))


def blocks(name):
    """A block is a file if the paragraph before it ends with "as `its/name`:"."""
    found = []
    for before, token in pairwise(token for token in tokens(name) if token.content):
        if token.type == "fence":
            named = re.search(r"\bas\s+`(\S+)`:$", before.content)
            found.append(Block(token.info, token.content, named and named[1]))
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
    """Do what a page says, in order and in the desk's folder, and return all that it prints."""
    printed, variables = StringIO(), {}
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
                assert desk.sql(block.text), f"no rows come of {block.text}"
            elif block.language == "sh":
                printed.writelines(_run(arguments, desk) for arguments in commands(block.text))
    return printed.getvalue()


def _run(arguments, desk):
    runner = CliRunner(env={"ROUTEOPT_WAREHOUSE": desk.location})
    result = runner.invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, f"routeopt {shlex.join(arguments)}\n{result.output}"
    return result.stdout
