"""Turn the flat columns of `shipments` and `vehicles` into rows of the longer tables."""

from collections.abc import Iterator, Mapping

import polars as pl

from ..schema import MODEL_TABLES, Table
from ..schema.declarations import FLAG, SECONDS, TEXTS, Shorthand

# Where the user wrote a row: the table, the row number, and the prefix and suffix of its columns.
SOURCE = {
    "source_table": pl.String(),
    "source_row": pl.Int64(),
    "source_prefix": pl.String(),
    "source_suffix": pl.String(),
}


def unfold(tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Every model table with its own columns and its source, and with no shorthand left.

    Rows that come from flat columns precede those that were given as rows.
    """
    inherited: dict[str, list[pl.DataFrame]] = {name: [] for name in MODEL_TABLES}
    unfolded = {}
    for name, table in MODEL_TABLES.items():
        given = tables.get(name)
        if name == "matrices":
            # A matrix is too long to store a source for each row, and has no flat columns.
            unfolded[name] = table.empty() if given is None else _keeping_categories(table, given)
            continue
        parts = inherited[name]
        if given is not None and given.height:
            parts.append(_with_source(table, given))
        if not parts:
            unfolded[name] = pl.DataFrame(schema=table.polars_schema | SOURCE)
            continue
        frame = pl.concat(parts, how="diagonal_relaxed")
        if name == "visit_requests":
            position = pl.int_range(pl.len()).over("shipment_id", "kind")
            frame = frame.with_columns(alternative=position)
        for short in table.shorthands:
            inherited[short.child.name].extend(_rows_of(short, frame))
        unfolded[name] = table.conform(frame).hstack(frame.select(list(SOURCE)))
    return unfolded


def _keeping_categories(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    compact = [c for c in frame if c.dtype == pl.Categorical and c.name in table.key]
    if not compact:
        return table.conform(frame)
    return table.conform(frame.drop(c.name for c in compact)).with_columns(compact)


def _with_source(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    known = [column for name in frame.columns if (column := table.column(name))]
    keys = [pl.lit(None, table.columns[k].kind.dtype).alias(k) for k in table.key if k not in frame]
    return frame.select(
        *(pl.col(column.name).cast(column.kind.dtype) for column in known),
        *keys,
        source_table=pl.lit(table.name),
        source_row=pl.int_range(pl.len()),
        source_prefix=pl.lit(""),
        source_suffix=pl.lit(""),
    )


def _rows_of(short: Shorthand, parent: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for load_type, renames in _column_groups(short, parent.columns).items():
        constants = {**short.constants, **({"load_type": load_type} if load_type else {})}
        stated = [_is_set(short.child, flat, own) for flat, own in renames.items()]
        rows = parent.filter(pl.any_horizontal(stated)).select(
            *(key for key in short.child.key if key in parent and key not in constants),
            *(pl.col(flat).alias(own) for flat, own in renames.items()),
            "source_table",
            "source_row",
            source_prefix=pl.col("source_prefix") + short.prefix,
            source_suffix=pl.lit(f"_{load_type}" if load_type else ""),
        )
        if rows.height:
            yield rows.with_columns(pl.lit(value).alias(key) for key, value in constants.items())


def _column_groups(short: Shorthand, names: list[str]) -> dict[str, dict[str, str]]:
    """The child's name for each flat column, by load type ("" where there is none)."""
    groups: dict[str, dict[str, str]] = {}
    child = short.child
    for flat in names:
        own = flat.removeprefix(short.prefix)
        if not flat.startswith(short.prefix) or own in child.key:
            continue
        if short.by_load_type:
            for stem in child.columns:
                if own.startswith(f"{stem}_") and stem not in child.key:
                    groups.setdefault(own.removeprefix(f"{stem}_"), {})[flat] = stem
        elif child.column(own):
            groups.setdefault("", {})[flat] = own
    return groups


def _is_set(child: Table, flat: str, own: str) -> pl.Expr:
    """Sheets fill unused cells with 0 or FALSE; those alone make no visit and no break."""
    column = child.column(own)
    cell = pl.col(flat)
    assert column is not None
    if column.kind == FLAG:
        return cell.fill_null(False)
    if column.kind == TEXTS:
        return cell.list.len().fill_null(0) > 0
    if column.kind == SECONDS or own.startswith(("cost", "load_")):
        return cell.fill_null(0) != 0
    return cell.is_not_null()
