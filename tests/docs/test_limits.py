"""The page of limits gives the code's own numbers, and all of them."""

import re
from importlib import import_module

from routeopt_pipelines.cli.serve import command as serve
from routeopt_tables.ingest.options import SERVICE_YEARS
from routeopt_tables.model.model import DAY_S, YEAR_S
from tests.manual import ROOT, page, product_files

# A name that two modules declare is preceded by a folder that tells them apart.
CONSTANTS = {
    "distinct places": "MAX_PLACES",
    "legs of all profiles together": "MAX_LEGS",
    "shipments": "MAX_SHIPMENTS",
    "vehicles": "MAX_VEHICLES",
    "load types": "MAX_LOAD_TYPES",
    "type incompatibilities, and type requirements": "MAX_TYPE_RULES",
    "the sum of a load type's demands, or a minimum start or end load": "MAX_TOTAL_LOAD",
    "a cost or a distance": "MAX_NUMBER",
    "a relative detour limit": "MAX_DETOUR_RATIO",
    "`max_validation_errors`": "MOST_MAX_ERRORS",
    "workers, and jobs": "MAX_WORKERS",
    "a seed": "MAX_SEED",
    "seconds of a timeout": "MAX_TIMEOUT_S",
    "a text file": "MAX_TEXT_BYTES",
    "a workbook, unpacked": "MAX_UNPACKED_BYTES",
    "columns of a sheet": "MAX_COLUMNS",
    "characters of a region's name": "MAX_REGION_LENGTH",
    "characters of a scenario's name": "MAX_NAME_LENGTH",
    "seconds for an object store's first answer": "FIRST_ANSWER_S",
    "a request or response file": "api/MAX_BYTES",
    "levels of nesting": "MAX_DEPTH",
    "values outside matrices": "MAX_VALUES",
    "matrix cells in a message object": "MAX_CELLS",
    "models in a batch request": "MAX_MODELS",
    "unfinished operations": "MAX_OPEN_OPERATIONS",
    "bytes of an error's details over gRPC": "_MOST_STATUS_BYTES",
    "one answer of an OSRM server": "MAX_ANSWER_BYTES",
    "cached legs": "travel/MAX_BYTES",
    "request files that a sensor takes in one tick": "MOST_FILES_A_TICK",
}


def declarations(pattern):
    """The file and name of each constant of the product that matches."""
    return {
        (path.relative_to(ROOT), name)
        for path in product_files("*.py")
        for name in re.findall(rf"^({pattern}) =", path.read_text("utf-8"), re.MULTILINE)
    }


def declaration_of(constant):
    folder, _, name = constant.rpartition("/")
    [found] = [each for each in declarations(name) if not folder or folder in each[0].parts]
    return found


def value_of(constant):
    path, name = declaration_of(constant)
    module = re.sub("^pipelines", "routeopt_pipelines", ".".join(path.with_suffix("").parts))
    return getattr(import_module(module.removesuffix(".__init__")), name)


def number(text):
    digits, _, unit = text.replace(",", "").replace("10^", "1e").partition(" ")
    value = int(digits) if digits.isdigit() else float(digits)
    return value * {"": 1, "MiB": 2**20, "GiB": 2**30}[unit]


def test_each_number_is_the_codes():
    defaults = {option.name: option.default for option in serve.params}
    expected = {what: value_of(name) for what, name in CONSTANTS.items()} | {
        "days from global start to end": YEAR_S / DAY_S,
        "the first year of service dates": SERVICE_YEARS[0],
        "the last year of service dates": SERVICE_YEARS[-1],
        "a request's body, by default": defaults["max_body_mib"] * 2**20,
        "calls that wait for a core, by default": defaults["queue"],
    }
    rows = re.findall(r"^\| (.+?) \| (\d.*?) \|", page("limits"), re.MULTILINE)
    assert {what: number(limit) for what, limit in rows} == expected


def test_every_constant_that_starts_with_max_is_listed():
    unlisted = declarations(r"MAX_\w+") - set(map(declaration_of, CONSTANTS.values()))
    assert unlisted == set(), "add these to docs/limits.md, and above"
