"""Read users' files and frames into typed model tables.

A file becomes a `Sheet` (`formats/`). Its headers are matched to the schema (`columns/`), its cells
are parsed (`cells/`), and its rows are checked (`checks/`).
"""

from .columns.names import table_named
from .many_partitions import Batch, make_batch
from .one_partition import read_instant, standing_on, typed_tables
from .options import Clock, ReadOptions, Scope
from .sheet import Sheet
from .sources import read_data, read_paths, read_query
from .typed_sheets import type_sheets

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
