"""From the user's sheets into a warehouse."""

from collections.abc import Sequence
from functools import cache

import polars as pl

from ..errors import Hint, Message
from ..ingest import Batch, Clock, ReadOptions, Scope, Sheet, make_batch, type_sheets
from ..storage import side_by_side
from .layout import folder_of
from .loads import current_files
from .warehouse import Warehouse


def load_sheets(
    warehouse: Warehouse,
    sheets: Sequence[Sheet],
    options: ReadOptions,
    clock: Clock,
    replace: bool = False,
) -> Batch:
    """Store all of the sheets or, if any is bad, none."""
    config = warehouse.config
    read = cache(warehouse.storage.read_table)

    def stored(scope: Scope, name: str) -> pl.DataFrame | None:
        file = warehouse.inputs(scope).files.get(name)
        return read(file.path) if file else None

    type_sheets(sheets, options, lambda region: clock.over(config.clock_of(region)), stored)
    batch = make_batch(sheets, options)
    warehouse.store(batch, clock, replace)
    if kept := _earlier_rules(warehouse, batch):
        batch.notices.append(
            Message(f"loaded earlier, and still in force: {kept}", Hint("replace"))
        )
    return batch


def _earlier_rules(warehouse: Warehouse, batch: Batch) -> str:
    """The stored tables that may refer to shipments or vehicles which the batch has replaced."""

    def kept(scope: Scope) -> set[str]:
        return current_files(warehouse.storage, folder_of(*scope)).keys() - batch.tables[scope]

    replaced = [
        s for s, tables in batch.tables.items() if tables.keys() & {"shipments", "vehicles"}
    ]
    names = set[str]().union(*side_by_side(kept, replaced))
    return ", ".join(sorted(names - {"shipments", "vehicles", "places", "matrices"}))
