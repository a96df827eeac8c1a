"""One table of one file while it is being read, with the problems found in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ..errors import Hint, InputError, Message, hints_of
from ..schema import Table

# No header can take this name: `plain_name` strips underscores from both ends.
ROW = "__row__"
PROBLEM = {ROW: pl.Int64(), "column": pl.String(), "reason": pl.String()}


class BadValue(ValueError):
    """A cell cannot be read. The message continues a sentence that opens with the value."""


@dataclass
class Sheet:
    """`frame` is typed step by step, while `original` keeps what the user wrote.

    Their column `ROW` numbers the rows as the user's editor does. `separator` is set for
    delimited text. `headers` gives the user's spelling of each column. `hints` holds the options
    that could resolve some of the `problems`.
    """

    source: str
    table: Table
    frame: pl.DataFrame
    separator: str | None = None
    headers: dict[str, str] = field(default_factory=dict)
    problems: list[pl.DataFrame] = field(default_factory=list)
    hints: list[Hint] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    original: pl.DataFrame = field(init=False)

    def __post_init__(self) -> None:
        if ROW not in self.frame:
            self.frame = self.frame.with_columns(pl.int_range(1, pl.len() + 1).alias(ROW))
        self.original = self.frame

    def put(self, *columns: pl.Series | pl.Expr) -> None:
        self.frame = self.frame.with_columns(columns)

    def mark_bad(self, rows: pl.Series, column: str | None, reason: str | pl.Series) -> None:
        """Mark rows, given by their numbers, as bad."""
        if len(rows):
            header = self.headers.get(column or "", column)
            found = rows.to_frame(ROW).with_columns(column=pl.lit(header), reason=pl.lit(reason))
            self.problems.append(found.cast(pl.Schema(PROBLEM)))
            self.hints += hints_of(reason)

    def mark_bad_values(self, values: pl.Series, is_bad: pl.Series, reason: str) -> None:
        if is_bad.any():
            shown = "'" + values.filter(is_bad).cast(pl.String).str.head(80) + f"' {reason}"
            self.mark_bad(self.frame[ROW].filter(is_bad), values.name, shown)

    def error_at(
        self, values: pl.Series, where: pl.Series, reason: str, *hints: Hint
    ) -> InputError:
        """An error that stops the whole sheet. It quotes the first cell for which `where` holds."""
        first = where.arg_true()[0]
        header = self.headers.get(values.name, values.name)
        place = f"{self.source}, row {self.frame[ROW][first]}, column {header}"
        return InputError(Message(f"{place}: '{values[first]}' {reason}", *hints))

    def parse(self, text: pl.Series, parser: Callable[[str], Any], dtype: pl.DataType) -> pl.Series:
        """Apply `parser` once to each distinct value of a column, and mark those it refuses."""
        distinct = text.drop_nulls().unique()
        if distinct.is_empty():
            return pl.Series(text.name, dtype=dtype).extend_constant(None, len(text))
        values: list[Any] = []
        reasons: dict[str, str] = {}
        for cell in distinct:
            try:
                values.append(parser(cell))
            except BadValue as error:
                values.append(None)
                reasons[cell] = f"'{cell[:80]}' {error}"
                self.hints = list(dict.fromkeys([*self.hints, *hints_of(error)]))
        if reasons:
            found = text.replace_strict(reasons, default=None)
            self.mark_bad(
                self.frame[ROW].filter(found.is_not_null()), text.name, found.drop_nulls()
            )
        positions = text.cast(pl.Enum(distinct)).to_physical()
        return pl.Series(text.name, values, dtype=dtype).gather(positions)

    def bad_rows(self) -> pl.DataFrame:
        """Every problem, in the order of the rows."""
        found = pl.concat([pl.DataFrame(schema=PROBLEM), *self.problems])
        return found.unique(maintain_order=True).sort(ROW, maintain_order=True)
