"""Inputs and plans as Parquet files: layout, publishing and the DuckDB catalog."""

from .config import Settings
from .layout import Partition
from .runs import StoredRun
from .warehouse import Warehouse

__all__ = ["Partition", "Settings", "StoredRun", "Warehouse"]
