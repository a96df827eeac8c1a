"""Inputs and plans as Parquet files: layout, publishing and the DuckDB catalog."""

from .layout import Partition
from .runs import StoredRun
from .warehouse import Warehouse

__all__ = ["Partition", "StoredRun", "Warehouse"]
