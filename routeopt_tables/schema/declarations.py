"""The classes with which tables and columns are declared."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl


@dataclass(frozen=True)
class Kind:
    """What a column holds: its name in the docs, and how it is stored."""

    name: str
    dtype: pl.DataType


TEXT = Kind("text", pl.String())
TEXTS = Kind("list of text", pl.List(pl.String()))
INTEGER = Kind("integer", pl.Int64())
NUMBER = Kind("number", pl.Float64())
FLAG = Kind("true or false", pl.Boolean())
SECONDS = Kind("seconds", pl.Int64())
INSTANT = Kind("instant", pl.Datetime("us", "UTC"))
DATE = Kind("date", pl.Date())
LOADS = Kind(
    "list of (load_type, amount)", pl.List(pl.Struct({"load_type": pl.String, "amount": pl.Int64}))
)


@dataclass(frozen=True)
class Column:
    """One column. Its unit ends its name; a null means that the field is not set.

    `api` holds the paths of the API fields that it carries, relative to those of its table.
    `refers_to` is the table whose ids it holds.
    """

    name: str
    kind: Kind
    meaning: str
    api: str | tuple[str, ...] = ()
    required: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str | None = None

    @cached_property
    def api_paths(self) -> tuple[str, ...]:
        return (self.api,) if isinstance(self.api, str) else self.api


@dataclass(frozen=True)
class Shorthand:
    """Columns of a flat table that stand for one row of the longer table `child`.

    The child's column `c` is written `prefix + c`. With `by_load_type` it is written
    `prefix + c + "_" + X`, and each load type X makes a row. `constants` fill the child's key.
    """

    child: "Table"
    prefix: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    by_load_type: bool = False


@dataclass(frozen=True)
class Table:
    """One table. `key` names the columns that identify what a row describes.

    `api` holds the paths of the API messages that a row can stand for.
    """

    name: str
    grain: str
    own_columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    api: tuple[str, ...] = ()
    shorthands: tuple[Shorthand, ...] = ()

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Every column with a fixed name, those of the shorthands included."""
        found = {column.name: column for column in self.own_columns}
        for short in self.shorthands:
            if not short.by_load_type:
                found |= _flat_columns(short, short.child.columns)
        return found

    @cached_property
    def load_columns(self) -> dict[str, Column]:
        """The columns that come once per load type, by the part of the name before `_X`."""
        found: dict[str, Column] = {}
        for short in self.shorthands:
            child = short.child
            found |= _flat_columns(
                short, child.columns if short.by_load_type else child.load_columns
            )
        return found

    def column(self, name: str) -> Column | None:
        """The declaration behind a column name such as `fixed_cost` or `max_load_kg`."""
        if name in self.columns:
            return self.columns[name]
        for stem, column in self.load_columns.items():
            if name.startswith(f"{stem}_") and len(name) > len(stem) + 1:
                return replace(column, name=name)
        return None

    @property
    def polars_schema(self) -> dict[str, pl.DataType]:
        """The types of the table's own columns."""
        return {column.name: column.kind.dtype for column in self.own_columns}

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Exactly the table's own columns, in order, with nulls for those that are absent."""
        absent = [pl.lit(None).alias(name) for name in self.polars_schema if name not in frame]
        filled = frame.with_columns(absent).head(frame.height)
        return filled.select(pl.col(name).cast(dtype) for name, dtype in self.polars_schema.items())

    def empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.polars_schema)


def _flat_columns(short: Shorthand, columns: Mapping[str, Column]) -> dict[str, Column]:
    return {
        short.prefix + name: replace(column, name=short.prefix + name, api=(), required=False)
        for name, column in columns.items()
        if name not in short.child.key
    }
