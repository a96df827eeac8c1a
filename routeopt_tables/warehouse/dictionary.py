"""The data dictionary. `make docs` writes it to docs/tables.md."""

from collections.abc import Iterable, Iterator

from ..schema import MODEL_TABLES, Column, Table
from ..schema.declarations import Shorthand
from ..schema.warehouse import REJECTED_ROWS
from .catalog import purpose_of, sql_files
from .runs import OUTPUT_TABLES

_OPENING = """\
# Tables

<!-- Generated from routeopt_tables/schema and sql/ by `make docs`. -->

- Most days need only `shipments` and `vehicles`, one flat row each. Every other input table, and
  every column that is not marked as required, may be absent. An empty cell means "not set".
- Flat columns stand for one row of a longer table: `delivery_latest` is the `latest` of a row in
  `visit_windows`. Use the longer table for a second window, alternative or break.
- `X` is any load type, as in `load_kg` and `max_load_pallets`.
- Instants are stored in UTC. Lengths of time are whole seconds (`_s`), and distances metres (`_m`).
- In a warehouse, every table also has `service_date` and `region`.
- The API field is given relative to the message that a row stands for.
"""


def data_dictionary() -> str:
    parts = [_OPENING]
    for title, tables in (
        ("Input tables", MODEL_TABLES.values()),
        ("Output tables", [*OUTPUT_TABLES.values(), REJECTED_ROWS]),
    ):
        links = ", ".join(f"[{table.name}](#{table.name})" for table in tables)
        parts += [f"## {title}\n", f"{links}\n", *(p for table in tables for p in _section(table))]
    views = sql_files("views") | {"run_changes(old, new)": sql_files("macros")["run_changes"]}
    checks = {f"check_{name}": sql for name, sql in sql_files("checks").items()}
    for title, header, files in (
        ("Views", ("view", "grain"), views),
        ("Checks", ("view of the rows at fault", "rule"), checks),
    ):
        rows = [(f"`{name}`", purpose_of(sql)) for name, sql in files.items()]
        parts += [f"## {title}\n", _markdown(header, rows)]
    return "\n".join(parts)


def _section(table: Table) -> Iterator[str]:
    yield f"### {table.name}\n"
    messages = ", ".join(f"`{path}`" for path in table.api if path)
    yield table.grain + (f" In a request: {messages}.\n" if messages else "\n")
    width = 4 if any(column.api for column in table.own_columns) else 3
    header = ("column", "type", "meaning", "API field")[:width]
    yield _markdown(header, [_row(column)[:width] for column in table.own_columns])
    if table.shorthands:
        rows = [(_flat_names(s), f"[{s.child.name}](#{s.child.name})") for s in table.shorthands]
        yield _markdown(("flat columns", "stand for a row of"), rows)


def _row(column: Column) -> tuple[str, ...]:
    choices = f" One of `{'`, `'.join(column.choices)}`." if column.choices else ""
    return (
        f"`{column.name}`",
        column.kind.name + (", required" if column.required else ""),
        column.meaning + choices,
        ", ".join(f"`{path}`" for path in column.api_paths),
    )


def _flat_names(short: Shorthand) -> str:
    child = short.child
    names = [name for name in child.columns if name not in child.key]
    names = [f"{name}_X" for name in names] if short.by_load_type else names
    names += [f"{name}_X" for name in child.load_columns]
    return ", ".join(f"`{short.prefix}{name}`" for name in names)


def _markdown(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    print(data_dictionary(), end="")
