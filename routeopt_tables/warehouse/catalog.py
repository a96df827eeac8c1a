"""The SQL that gives any DuckDB the warehouse's views."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

from ..schema import MODEL_TABLES, Table
from ..schema.warehouse import REJECTED_ROWS
from .columns import sql_type
from .layout import FORMAT
from .loads import FLEET_TABLES
from .runs import OUTPUT_TABLES

# Every run stores these tables, so their views need not list each run's files.
KEPT_INPUTS = ("shipments", "vehicles")

_PARTITION = {"service_date": "DATE", "region": "VARCHAR"}
# Taking the date from the path lets DuckDB skip the files of other dates unopened.
_DATE_IN_PATH = "try_cast(split_part(__file__, '/', -{}) AS DATE)"


def catalog_script(wanted: Iterable[str] | None = None) -> str:
    """The whole catalog, or as much of it as the `wanted` views need."""
    statements = _statements()
    needed = list(statements if wanted is None else statements.keys() & set(wanted))
    graph: dict[str, list[str]] = {}
    while needed:
        if (name := needed.pop(0)) not in graph:
            graph[name] = sorted(_sources(statements[name]) & statements.keys() - {name})
            needed += graph[name]
    ordered = TopologicalSorter(graph).static_order()
    return "\n".join([_snapshot(), *(statements[name] for name in ordered)])


def sql_files(folder: str) -> dict[str, str]:
    """The text of each file in sql/views or sql/checks, by the name of its view."""
    found = sorted(files("routeopt_sql").joinpath(folder).iterdir(), key=lambda file: file.name)
    return {f.name[:-4]: f.read_text("utf-8") for f in found if f.name.endswith(".sql")}


def purpose_of(sql: str) -> str:
    """The comment that opens a file, which says what one row is."""
    opening = re.match(r"(?:--.*\n)+", sql)
    return " ".join(opening[0].replace("--", "").split()) if opening else ""


def _sources(statement: str) -> set[str]:
    return set(re.findall(r"\b(?:FROM|JOIN)\s+(\w+)", statement))


def _snapshot() -> str:
    declared = {
        **{name: _columns(table, required_only=True) for name, table in MODEL_TABLES.items()},
        **{f"standing_{n}": _columns(t, required_only=True) for n, t in MODEL_TABLES.items()},
        **{name: _columns(table) for name, table in OUTPUT_TABLES.items()},
        REJECTED_ROWS.name: _columns(REJECTED_ROWS) | {"input_file": "VARCHAR"},
    }
    notes = (
        f"('{view}', {list(columns)}, {list(columns.values())})"
        for view, columns in declared.items()
    )
    template = files("routeopt_sql").joinpath("snapshot.sql").read_text("utf-8")
    return (
        template.replace("{{format}}", str(FORMAT))
        .replace("{{fleet_tables}}", str(list(FLEET_TABLES)))
        .replace("{{declared_columns}}", ",\n            ".join(notes))
    )


def _columns(table: Table, required_only: bool = False) -> dict[str, str]:
    columns = [column for column in table.own_columns if column.required or not required_only]
    return _PARTITION | {column.name: sql_type(column.kind.dtype) for column in columns}


@cache
def _statements() -> dict[str, str]:
    views = dict(_table_views()) | sql_files("views")
    views |= {f"check_{name}": sql for name, sql in sql_files("checks").items()}
    statements = {
        name: f"CREATE OR REPLACE TEMP VIEW {name} AS\n{query.rstrip()};\n"
        for name, query in views.items()
    }
    return statements | sql_files("macros")


def _table_views() -> Iterator[tuple[str, str]]:
    for name in OUTPUT_TABLES:
        current = _scan(_in_runs("routeopt_current_runs", name), name)
        if name == "plans":
            current = (
                f"SELECT plan.*, is_stale FROM ({current}) plan JOIN routeopt_runs USING (run_id)"
            )
        if name == "validation_errors":
            current = _scan(_in_runs("routeopt_latest_runs", name), name)
        yield name, current
        yield f"all_{name}", _scan(_in_runs("routeopt_all_runs", name), name)
    for name in MODEL_TABLES:
        for view in (name, f"standing_{name}"):
            yield view, _scan(f"coalesce(getvariable('routeopt_files')['{view}'], [])", view)
    for name in KEPT_INPUTS:
        kept = f"inputs/{name}"
        yield f"planned_{name}", _scan(_in_runs("routeopt_current_runs", kept), f"all_{name}")
        yield f"all_{name}", _scan(_in_runs("routeopt_all_runs", kept), f"all_{name}")
    rejected = _read("getvariable('routeopt_rejected_files')", REJECTED_ROWS.name)
    yield (
        REJECTED_ROWS.name,
        f"SELECT * EXCLUDE (input_file, __file__) FROM {rejected}\n"
        "WHERE input_file IS NULL OR input_file IN (SELECT path FROM routeopt_inputs)",
    )


def _in_runs(variable: str, table: str) -> str:
    return f"[folder || '/{table}.parquet' FOR folder IN getvariable('{variable}')]"


def _scan(paths: str, view: str) -> str:
    depths = (4,) if view in OUTPUT_TABLES else (3, 5)  # of a run, a load, and a run's inputs
    day = f"coalesce({', '.join(map(_DATE_IN_PATH.format, depths))})"
    return f"SELECT * EXCLUDE (__file__) REPLACE ({day} AS service_date)\nFROM {_read(paths, view)}"


def _read(paths: str, view: str) -> str:
    """DuckDB refuses an empty list of files, hence empty.parquet. Columns are matched by name."""
    return (
        f"read_parquet(\n    [getvariable('routeopt_root') || '/empty.parquet'] || {paths},\n"
        f"    schema = getvariable('routeopt_columns')['{view}'],\n"
        "    filename = '__file__', hive_partitioning = false\n)"
    )
