"""The page of limits gives the code's own numbers, and all of them."""

import re
from pkgutil import resolve_name

import pytest

from routeopt_pipelines.cli.serve import command as serve
from routeopt_tables.ingest.options import SERVICE_YEARS
from routeopt_tables.model.model import DAY_S, YEAR_S
from tests.manual import ROOT, page

IN_LIBRARY = {
    "distinct places": "validation.limits:MAX_PLACES",
    "legs of all profiles together": "travel.legs:MAX_LEGS",
    "shipments": "validation.limits:MAX_SHIPMENTS",
    "vehicles": "validation.limits:MAX_VEHICLES",
    "load types": "validation.limits:MAX_LOAD_TYPES",
    "type incompatibilities, and type requirements": "validation.limits:MAX_TYPE_RULES",
    "all demands of a load type, or a least start or end load": "validation.limits:MAX_TOTAL_LOAD",
    "a cost or a distance": "validation.limits:MAX_NUMBER",
    "a relative detour limit": "validation.limits:MAX_DETOUR_RATIO",
    "`max_validation_errors`": "validation.limits:MOST_MAX_ERRORS",
    "workers, and jobs": "limits:MAX_WORKERS",
    "a seed": "limits:MAX_SEED",
    "seconds of a timeout": "limits:MAX_TIMEOUT_S",
    "a text file": "ingest.sources:MAX_TEXT_BYTES",
    "a workbook, unpacked": "ingest.excel:MAX_UNPACKED_BYTES",
    "columns of a sheet": "ingest.headers:MAX_COLUMNS",
    "characters of a region's name": "ingest.options:MAX_REGION_LENGTH",
    "characters of a scenario's name": "warehouse.scenarios:MAX_NAME_LENGTH",
    "seconds for an object store to answer at first": "warehouse.storage:FIRST_ANSWER_S",
    "a request or response file": "api.syntax:MAX_BYTES",
    "levels of nesting": "api.syntax:MAX_DEPTH",
    "values outside matrices": "api.syntax:MAX_VALUES",
    "matrix cells in a message object": "api.matrices:MAX_CELLS",
    "models in a batch request": "api.batch:MAX_MODELS",
    "open operations": "api.service.methods:MAX_OPEN_OPERATIONS",
    "bytes of an error's details over gRPC": "api.service.rpc:_MOST_STATUS_BYTES",
    "one answer of an OSRM server": "travel.roads.server:MAX_ANSWER_BYTES",
    "cached legs": "travel.roads.cache:MAX_BYTES",
}
IN_PIPELINES = {
    "request files that a sensor takes in one tick": "request_folder:MOST_FILES_A_TICK",
}
CONSTANTS = {
    **{what: f"routeopt_tables.{name}" for what, name in IN_LIBRARY.items()},
    **{what: f"routeopt_pipelines.{name}" for what, name in IN_PIPELINES.items()},
}


def number(text):
    digits, _, unit = text.replace(",", "").replace("10^", "1e").partition(" ")
    return float(digits) * {"": 1, "MiB": 2**20, "GiB": 2**30}[unit]


def test_each_number_is_the_codes():
    defaults = {option.name: option.default for option in serve.params}
    expected = {what: resolve_name(name) for what, name in CONSTANTS.items()} | {
        "days from global start to end": YEAR_S / DAY_S,
        "the first year of service dates": SERVICE_YEARS[0],
        "the last year of service dates": SERVICE_YEARS[-1],
        "a body, by default": defaults["max_body_mib"] * 2**20,
        "calls that wait, by default": defaults["queue"],
    }
    rows = re.findall(r"^\| (.+?) \| (\d.*?) \|", page("limits"), re.MULTILINE)
    assert {what: number(limit) for what, limit in rows} == expected


@pytest.mark.parametrize(
    ("folder", "listed"), [("routeopt_tables", IN_LIBRARY), ("pipelines", IN_PIPELINES)]
)
def test_every_constant_that_starts_with_max_is_listed(folder, listed):
    declared = {
        f"{'.'.join(path.relative_to(ROOT / folder).with_suffix('').parts)}:{name}"
        for path in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"^(MAX_\w+) =", path.read_text("utf-8"), re.MULTILINE)
    }
    assert declared - set(listed.values()) == set(), "add these to docs/limits.md, and above"
