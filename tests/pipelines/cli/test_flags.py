import pickle
from typing import get_args

import polars as pl
import pytest

from routeopt_pipelines.cli import COMMANDS, main
from routeopt_pipelines.cli.flags import ADVICE, with_flags
from routeopt_tables import InputError, ValidationError
from routeopt_tables.errors import Hint, Message, Option
from routeopt_tables.validation.codes import Code
from routeopt_tables.validation.findings import Finding, findings_table


def command(name):
    return main.get_command(None, name)


@pytest.mark.parametrize("option", get_args(Option))
def test_some_command_shows_all_the_advice_on_each_option(option):
    shown = [with_flags(Message("wrong", Hint(option, "x")), command(name)) for name in COMMANDS]
    assert max(text.count("\nHint: ") for text in shown) == len(ADVICE[option]) > 0


def test_a_command_names_only_its_own_flags():
    error = InputError(Message("wrong", Hint("timezone"), Hint("warehouse")))
    assert str(error) == with_flags(error) == with_flags(error, command("solve")) == "wrong"
    assert with_flags(error, command("run")) == "wrong\nHint: name your warehouse with --warehouse"


def test_the_users_text_is_left_as_it_is_and_quoted_for_the_shell():
    text = "{value} --port %s"
    lines = with_flags(Message(text, Hint("keep", text)), command("load")).splitlines()
    assert lines == [text, f"Hint: to keep the column as your own, pass --keep '{text}'"]


def test_hints_reach_another_process_but_no_table():
    finding = Finding(Code.UNSPECIFIED, Message("wrong", Hint("warm_start")))
    for error in (InputError(finding.message), ValidationError([finding, finding])):
        copy = pickle.loads(pickle.dumps(error))
        assert str(copy) == str(error)
        assert with_flags(copy, command("run")).count("--warm-start") == 1
    assert findings_table([finding])["message"].equals(pl.Series(["wrong"]))
