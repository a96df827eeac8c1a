"""What a release has promised holds for ever. docs/contributing.md says what that is."""

import click
import pytest

from tests.manual import PAGES, page
from tests.surface import surface

pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`")


@pytest.fixture(scope="module")
def current():
    return surface.current()


def test_every_promise_is_kept(current):
    assert surface.lacking(surface.recorded(), current) == [], (
        "restore these; never edit the record"
    )


def test_nothing_is_promised_by_accident(current):
    assert surface.lacking(current, surface.recorded()) == [], "hide these, or run `make surface`"


def test_the_manual_names_every_function_flag_and_variable(current):
    manual = "".join(map(page, PAGES))
    names = {
        word.strip("*").partition("=")[0]
        for subject, promises in current.items()
        if subject.startswith(
            ("package", "function", "class", "command", "environment", "routeopt")
        )
        for promise in promises
        if not promise.startswith(("needs", "is a"))
        for word in [promise.removeprefix("takes ").removeprefix("has ").split()[0]]
    }
    assert sorted(name for name in names if name not in manual) == []


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda request, seed=0, *, workers=None: None, True),
        (lambda request: None, False),
        (lambda request, seed=1: None, False),
        (lambda request, *, seed=0: None, False),
        (lambda request, workers=None, seed=0: None, False),
        (lambda request, seed=0, *, workers: None, False),
    ],
    ids=["added", "removed", "other default", "keyword only", "moved", "newly needed"],
)
def test_only_an_addition_keeps_a_functions_promise(later, is_kept):
    before = set(surface.arguments(lambda request, seed=0: None))
    assert (before <= set(surface.arguments(later))) == is_kept


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"type": click.Choice(["csv", "json", "xml"])}, True),
        ({"type": click.Choice(["csv"])}, False),
        ({"default": "json"}, False),
        ({"required": True}, False),
        ({"param_decls": ["--form"]}, False),
    ],
)
def test_only_an_addition_keeps_a_flags_promise(change, is_kept):
    flag = {"param_decls": ["--format"], "type": click.Choice(["csv", "json"]), "default": "csv"}
    before, after = (
        set(surface.flags(click.Command("sql", params=[click.Option(**stated)])))
        for stated in (flag, flag | change)
    )
    assert (before <= after) == is_kept
