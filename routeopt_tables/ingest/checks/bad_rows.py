"""Report bad rows in an error, or as rows of `rejected_rows`."""

from collections.abc import Sequence

import polars as pl

from ...errors import Hint, InputError, Message
from ...schema.warehouse import REJECTED_ROWS
from ..sheet import ROW, Sheet

_MOST_LINES = 200


def bad_rows_error(sheets: Sequence[Sheet], outcome: str = "", *hints: Hint) -> InputError:
    """One error that lists the problems of all sheets. `outcome` continues its first line."""
    problems = pl.concat(s.bad_rows().with_columns(source=pl.lit(s.source)) for s in sheets)
    lines = [
        f"{source}, row {row}{f', column {column}' if column else ''}: {reason}"
        for row, column, reason, source in problems.head(_MOST_LINES).rows()
    ]
    rest = problems.slice(_MOST_LINES).group_by("source", "column", maintain_order=True).len()
    lines += [
        f"{source}{f', column {column}' if column else ''}: and {count:,} more"
        for source, column, count in rest.rows()
    ]
    rows = problems.n_unique(["source", ROW])
    summary = f"{rows:,} bad row{'s' if rows > 1 else ''}{outcome}"
    remedies = [hint for sheet in sheets for hint in sheet.hints]
    return InputError(Message("\n  ".join([f"{summary}:", *lines]), *remedies, *hints))


def rejected_rows(sheet: Sheet) -> pl.DataFrame:
    """A sheet's problems as rows of `rejected_rows`, with the cells as the user wrote them."""
    problems = sheet.bad_rows()
    written = sheet.original.join(problems, ROW, "semi")
    readable = pl.selectors.all() - pl.selectors.by_name(ROW) - pl.selectors.binary()
    cells = written.select(ROW, cells=pl.struct(readable).struct.json_encode())
    scopes = sheet.frame.select(ROW, "service_date", "region")
    rows = problems.join(scopes, ROW, "left", maintain_order="left")
    rows = rows.join(cells, ROW, "left", maintain_order="left")
    return REJECTED_ROWS.conform(
        rows.rename({ROW: "row", "column": "column_name"}).with_columns(
            table_name=pl.lit(sheet.table.name), source=pl.lit(sheet.source)
        )
    )
