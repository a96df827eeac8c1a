"""One model of settings, whichever way they come in."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import click
import numpy as np
import pytest

from routeopt_pipelines.cli import main
from routeopt_pipelines.run_config import RequestConfig
from routeopt_tables import InputError, RunError, optimize_tours
from routeopt_tables.limits import MAX_SEED, MAX_WORKERS
from routeopt_tables.settings import ALL_TIME, DECLARATIONS, Settings
from routeopt_tables.warehouse.config import parse_config
from routeopt_tables.warehouse.runs import with_secrets
from tests.api.town import road
from tests.refereeing import judge
from tests.warehouse.paper_day import publish

RUN = main.get_command(None, "run")


def from_flag(name, value):
    [flag] = (option.opts[0] for option in RUN.params if option.name == name)
    try:
        context = RUN.make_context("run", ["--date", "2027-03-15", f"{flag}={value}"])
    except click.BadParameter as error:
        raise InputError(error.message) from None
    return Settings.from_mapping(context.params)


WAYS_IN = {
    "flag": from_flag,
    "toml": lambda name, value: parse_config(f"{name} = {value}".encode(), "t").settings_of("r"),
    "dagster": lambda name, value: RequestConfig(**{name: value}).settings(),
    "python": lambda name, value: Settings.from_arguments(**{name: value}),
}


@pytest.mark.parametrize("way", WAYS_IN)
@pytest.mark.parametrize(
    ("name", "accepted", "refused"),
    [
        ("timeout_s", [1e-9, 5, 1e18], [-1, 1e19, float("nan"), float("inf")]),
        ("workers", [1, MAX_WORKERS], [0, MAX_WORKERS + 1]),
        ("seed", [0, 2**32, MAX_SEED], [-1, MAX_SEED + 1]),
        ("geodesic_meters_per_second", [1, 7.5, 1e9], [0.5, float("nan"), float("inf")]),
    ],
)
def test_every_way_in_has_the_same_bounds(way, name, accepted, refused):
    for value in accepted:
        assert WAYS_IN[way](name, value).stated == {name: value}
    for value in refused:
        with pytest.raises(InputError, match=f"is not {DECLARATIONS[name].wanted}"):
            WAYS_IN[way](name, value)


@pytest.mark.parametrize("command", ["run", "scenario"])
def test_each_setting_has_a_flag_and_a_field_in_dagster(command):
    flags = {option.name for option in main.get_command(None, command).params}
    assert flags & RequestConfig.to_fields_dict().keys() >= DECLARATIONS.keys()


@pytest.mark.parametrize(
    ("name", "given", "plain"),
    [
        ("timeout_s", 0, None),
        ("timeout_s", False, None),
        ("timeout_s", True, 1.0),
        ("timeout_s", np.float32(2.5), 2.5),
        ("timeout_s", Fraction(5, 2), 2.5),
        ("workers", True, 1),
        ("workers", np.uint64(2), 2),
        ("seed", False, 0),
        ("seed", np.int32(7), 7),
        ("search_mode", np.str_(ALL_TIME), ALL_TIME),
    ],
)
def test_python_takes_any_kind_of_number(name, given, plain):
    found = getattr(Settings.from_arguments(**{name: given}), name)
    assert (found, type(found)) == (plain, type(plain))


@pytest.mark.parametrize("name", ["timeout_s", "workers", "seed", "search_mode"])
@pytest.mark.parametrize(
    "value", ["2", "", Decimal(2), 10**400, [1], np.ones(2), 1j], ids=lambda v: type(v).__name__
)
def test_python_names_the_argument_that_is_wrong(name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        Settings.from_arguments(**{name: value})


@pytest.mark.parametrize("seed", [None, np.int32(2), MAX_SEED])
def test_the_search_runs_with_any_accepted_seed(seed):
    judge(road(), optimize_tours(road(), workers=1, seed=seed))


@pytest.mark.parametrize("line", ["workers = true", "seed = 1.0", "timeout_s = 0", 'osm = ""'])
def test_the_file_takes_no_loose_value(line):
    with pytest.raises(InputError, match=f"^routeopt.toml, {line.split()[0]}: "):
        parse_config(line.encode(), "routeopt.toml")


def test_a_wrong_address_is_not_repeated():
    with pytest.raises(InputError, match="osrm: this is not a URL") as caught:
        Settings(osrm=["http://me:sesame@127.0.0.1"])
    assert "sesame" not in str(caught.value)


def test_a_stored_address_gets_its_password_back_in_either_form():
    stored = Settings(osrm={"driving": "http://127.0.0.1:5"})
    other = Settings(osrm="http://you:other@127.0.0.1:6")
    same = Settings(osrm="http://me:sesame@127.0.0.1:5")
    assert with_secrets(stored, other, same) == same
    assert with_secrets(stored, other, Settings()) == stored


def test_stored_settings_open_with_names_of_later_releases_but_not_when_damaged(desk):
    run = publish(desk)
    manifest = run.storage.read_json(path := f"{run.folder}/run.json")
    run.storage.write_json(path, manifest | {"settings": {"seed": 3, "osm": "", "later": 1}})
    assert desk.warehouse.find_run(run.run_id).settings == Settings(seed=3)
    run.storage.write_json(path, manifest | {"settings": {"seed": "three"}})
    with pytest.raises(RunError, match=r"run.json is damaged \(seed"):
        desk.warehouse.find_run(run.run_id)


def test_settings_import_nothing_heavy():
    code = "import sys, json, routeopt_tables.settings; print(json.dumps(list(sys.modules)))"
    modules = json.loads(subprocess.check_output([sys.executable, "-c", code]))
    assert not {"polars", "numpy", "pydantic"} & set(modules)
