"""The public surface as it is now. `make surface` adds what is new in it to promised.json."""

import inspect
import json
import re
import tempfile
from dataclasses import fields
from pathlib import Path

import click

import routeopt_pipelines
import routeopt_tables
from routeopt_pipelines.cli import COMMANDS, main
from routeopt_tables.api import Verdict
from routeopt_tables.api.service.methods import METHODS
from routeopt_tables.api.service.rest import rest_app
from routeopt_tables.ingest import Clock
from routeopt_tables.schema import MODEL_TABLES
from routeopt_tables.settings import Settings
from routeopt_tables.validation import Code, Finding
from routeopt_tables.warehouse.query import connect
from tests.desk import Desk
from tests.manual import product_files

RECORD = Path(__file__).with_name("promised.json")

# The stages call these on our own objects. docs/python.md leaves them out.
_INTERNAL = {"complete", "description", "draw", "from_tables", "measure"}


def recorded():
    return json.loads(RECORD.read_text("utf-8"))


def current():
    """Each subject's promises. Adding to the product only ever adds to these lists."""
    with tempfile.TemporaryDirectory() as folder:
        (desk := Desk(folder)).load(shipments="shipment_id\n")
        parts = (python(), commands(), settings(), service(), inputs(), sql(desk), dagster(desk))
        return {subject: list(promises) for part in parts for subject, promises in part}


def lacking(wanted, present):
    """The promises of `wanted` that `present` does not make."""
    return [
        f"{subject}: {promise}"
        for subject, promises in wanted.items()
        for promise in promises
        if promise not in present.get(subject, ())
    ]


def python():
    for package in (routeopt_tables, routeopt_pipelines):
        yield f"package {package.__name__}", sorted(package.__all__)
        for name in sorted(package.__all__):
            value = getattr(package, name)
            if not inspect.isclass(value):
                yield f"function {name}", arguments(value)
            elif issubclass(value, Exception):
                yield f"class {name}", [f"is a {base.__name__}" for base in value.__mro__[1:-2]]
            elif name.endswith("Travel"):
                yield f"class {name}", [*arguments(value), *_attributes(value)]
    for result in (routeopt_tables.Plan, Verdict, Finding):
        yield f"class {result.__name__}", _attributes(result)


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind is not p.VAR_KEYWORD]
    yield f"needs ({', '.join(p.name for p in named if p.default is p.empty)})"
    for position, parameter in enumerate(parameters):
        bare = parameter.replace(annotation=parameter.empty)
        is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        yield f"takes {bare}" + (f" at {position}" if is_positional else "")


def _attributes(kind):
    names = {*vars(kind), *getattr(kind, "__dataclass_fields__", ())}
    return [f"has {name}" for name in sorted(names - _INTERNAL) if not name.startswith("_")]


def commands():
    yield "command routeopt", [*COMMANDS, *flags(main)]
    for name in COMMANDS:
        yield f"command routeopt {name}", flags(main.get_command(None, name))


def flags(command):
    needed = [
        p.opts[-1] if isinstance(p, click.Option) else "_" for p in command.params if p.required
    ]
    yield f"needs ({' '.join(needed)})"
    for option in command.params:
        if isinstance(option, click.Option):
            facts = option.to_info_dict()
            value = "" if option.is_flag else " VALUE..." if option.multiple else " VALUE"
            yield from (f"{spelling}{value}" for spelling in option.opts)
            yield from (f"{option.opts[-1]} {c}" for c in facts["type"].get("choices", ()))
            if facts["default"] is not None and not option.is_flag:
                yield f"{option.opts[-1]} is {facts['default']} by default"
            if option.envvar:
                yield f"{option.opts[-1]} is read from {option.envvar}"


def settings():
    text = "".join(path.read_text("utf-8") for path in product_files("*.py", "*.yaml"))
    yield "environment variables", sorted(set(re.findall(r"\bROUTEOPT_[A-Z_]+", text)))
    # `routeopt dagster-home` writes these names into files that users keep.
    yield "dagster.yaml", map(".".join, re.findall(r"module: (routeopt\S+)\s+class: (\w+)", text))
    yield "routeopt.toml", [field.name for kind in (Settings, Clock) for field in fields(kind)]


def service():
    routes = rest_app(None, 0).routes
    yield "service routes", [f"{min(route.methods)} {route.path}" for route in routes]
    yield "service methods", METHODS
    yield "our validation codes", [f"{code.value} {code.name}" for code in Code if code > 90_000]


def inputs():
    for name, table in MODEL_TABLES.items():
        columns = table.columns | {f"{stem}_X": c for stem, c in table.load_columns.items()}
        yield (
            f"input {name}",
            [
                f"needs ({', '.join(name for name, column in columns.items() if column.required)})",
                *(f"{name} {column.kind.name}" for name, column in columns.items()),
                *(
                    f"{name} = {choice}"
                    for name, column in columns.items()
                    for choice in column.choices
                ),
            ],
        )


def sql(desk):
    with connect(desk.warehouse) as connection:
        views = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        for name in (*views, "run_changes('old', 'new')"):
            if not name.startswith("routeopt_"):
                described = connection.sql(f"DESCRIBE FROM {name}").fetchall()
                yield f"sql {name}", [f"{column} {kind}" for column, kind, *_ in described]


def dagster(desk):
    for prefix in ((), "prefix"):
        made = routeopt_pipelines.build_definitions(
            desk.location, key_prefix=prefix, request_folder=str(desk.folder)
        )
        named = {"job": made.jobs, "schedule": made.schedules, "sensor": made.sensors}
        yield (
            f"dagster with key_prefix={prefix!r}",
            sorted(
                [
                    *(
                        f"asset {key.to_user_string()}"
                        for asset in made.assets
                        for key in asset.keys
                    ),
                    *(f"check {key.name}" for asset in made.assets for key in asset.check_keys),
                    *(f"resource {key}" for key in made.resources),
                    *(f"{kind} {each.name}" for kind, many in named.items() for each in many),
                ]
            ),
        )


if __name__ == "__main__":
    record = recorded()
    for subject, promises in current().items():
        record[subject] = list(dict.fromkeys([*record.get(subject, ()), *promises]))
    RECORD.write_text(json.dumps(record, indent=1) + "\n", "utf-8")
