"""People's files and frames as typed model tables."""

from .batch import Batch, make_batch, type_sheets
from .columns.names import table_named
from .options import Clock, ReadOptions, Scope
from .sheet import Sheet
from .single import read_instant, standing_on, typed_tables
from .sources import read_data, read_paths, read_query

__all__ = [
    "Batch",
    "Clock",
    "ReadOptions",
    "Scope",
    "Sheet",
    "make_batch",
    "read_data",
    "read_instant",
    "read_paths",
    "read_query",
    "standing_on",
    "table_named",
    "type_sheets",
    "typed_tables",
]
