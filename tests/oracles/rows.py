"""Write model tables as rows of plain values."""

import polars as pl

from routeopt_tables.schema import MODEL_TABLES
from routeopt_tables.schema.declarations import INSTANT

OPENS = 1_805_094_000  # 2027-03-15 07:00 UTC


def to_tables(rows):
    """Typed frames from lists of dicts, in which instants are seconds after `OPENS`."""
    return {name: _frame(MODEL_TABLES[name], records) for name, records in rows.items() if records}


def _frame(table, records):
    columns = []
    for name in dict.fromkeys(name for record in records for name in record):
        kind, values = table.column(name).kind, [record.get(name) for record in records]
        if kind == INSTANT:
            values = [None if value is None else (OPENS + value) * 1_000_000 for value in values]
        columns.append(pl.Series(name, values, dtype=kind.dtype))
    return pl.DataFrame(columns)
