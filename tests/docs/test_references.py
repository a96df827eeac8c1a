"""Whatever a page or a message points to exists: pages, headings, files, commands and flags."""

import re
from itertools import pairwise

import pytest

from routeopt_pipelines.cli import main
from tests.manual import PAGES, ROOT, blocks, commands, product_files, tokens

each_page = pytest.mark.parametrize("name", PAGES)


def inline(name):
    return [child for token in tokens(name) for child in token.children or ()]


def links(name):
    targets = (token.attrs.get("href") or token.attrs.get("src") for token in inline(name))
    return [target for target in targets if target and "://" not in target]


def anchors(name):
    titles = [text.content for tag, text in pairwise(tokens(name)) if tag.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def leads_somewhere(name, link):
    file, _, anchor = link.partition("#")
    target = PAGES[name].parent / file if file else PAGES[name]
    return target.exists() and (not anchor or anchor in anchors(target.stem))


@each_page
def test_links_lead_somewhere(name):
    assert [link for link in links(name) if not leads_somewhere(name, link)] == []


def test_a_broken_link_is_noticed():
    assert leads_somewhere("README", "docs/commands.md#exit-codes")
    assert not leads_somewhere("README", "docs/commands.md#exit")
    assert not leads_somewhere("README", "commands.md")


def test_the_readme_leads_to_every_page():
    assert {f"docs/{name}.md" for name in PAGES if name != "README"} <= set(links("README"))


@each_page
def test_the_commands_that_are_shown_exist_with_their_flags(name):
    scripts = [block.text for block in blocks(name) if block.language in ("", "sh", "console")]
    scripts += [token.content for token in inline(name) if token.type == "code_inline"]
    for first, *words in (command for script in scripts for command in commands(script)):
        if first.islower() and not first.startswith("-"):
            command = main.get_command(None, first)
            assert command, f"there is no routeopt {first}"
            known = {"--help", *(flag for option in command.params for flag in option.opts)}
            assert {word for word in words if re.fullmatch(r"--?[a-z-]+", word)} <= known, first


@each_page
def test_the_paths_that_are_named_exist(name):
    spans = [token.content for token in inline(name) if token.type == "code_inline"]
    ours = r"(routeopt_tables|pipelines|sql|tests|benchmarks|docs|\.ci)/[\w./-]*"
    named = [span for span in spans if re.fullmatch(ours, span) and "results" not in span]
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_pages_that_the_code_names_exist():
    code = "".join(path.read_text("utf-8") for path in product_files("*.py"))
    named = set(re.findall(r"docs/(\w+)\.md", code))
    assert named and named <= PAGES.keys()
