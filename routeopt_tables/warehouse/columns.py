"""Which columns the stored tables have, so that the catalog need not open every file."""

import hashlib
import json
from collections.abc import Mapping

import polars as pl

from ..ingest import Scope
from ..storage import Storage

_SQL_TYPES: dict[object, str] = {
    pl.String: "VARCHAR",
    pl.Null: "VARCHAR",
    pl.Int64: "BIGINT",
    pl.Float64: "DOUBLE",
    pl.Boolean: "BOOLEAN",
    pl.Date: "DATE",
}


def sql_type(dtype: pl.DataType) -> str:
    if isinstance(dtype, pl.Datetime):
        return "TIMESTAMPTZ" if dtype.time_zone else "TIMESTAMP"
    if isinstance(dtype, pl.Decimal):
        return f"DECIMAL({dtype.precision}, {dtype.scale})"
    if isinstance(dtype, pl.List):
        return f"{sql_type(dtype.inner)}[]"  # type: ignore[arg-type]
    if isinstance(dtype, pl.Struct):
        fields = (f"{name} {sql_type(inner)}" for name, inner in pl.Schema(dtype).items())
        return f"STRUCT({', '.join(fields)})"
    return _SQL_TYPES[dtype.base_type()]


def note_columns(storage: Storage, tables: Mapping[Scope, Mapping[str, pl.DataFrame]]) -> None:
    """Write a note for each set of columns that the warehouse has not seen."""
    shapes = {
        (name if scope.service_date else f"standing_{name}", tuple(frame.schema.items()))
        for scope, frames in tables.items()
        for name, frame in frames.items()
    }
    for view, schema in shapes:
        columns = [{"name": name, "type": sql_type(dtype)} for name, dtype in schema]
        note = json.dumps({"view": view, "columns": columns}).encode()
        path = f"columns/{view}.{hashlib.sha256(note).hexdigest()[:12]}.json"
        if not storage.exists(path):
            storage.write(path, note)
