"""A rule is a condition on the rows of one table. This module turns rules into findings."""

import string
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import polars as pl

from ..model import Model
from ..schema import MODEL_TABLES
from ..schema.declarations import INSTANT
from .codes import Code
from .field_paths import field_name, field_path
from .findings import Finding
from .limits import DEFAULT_MAX_ERRORS, MAX_NUMBER, MOST_MAX_ERRORS

_LONGEST_VALUE = 200


class Rule(NamedTuple):
    """The rows of `table` where `broken` is true are at fault in `column`.

    In `message`, `{c}` stands for column c, named as the user wrote it, with its value if set;
    `{c!r}` stands for the value alone.
    """

    code: Code
    table: str
    column: str | None
    broken: pl.Expr
    message: str


Checks = Iterator[Rule | Finding]


def cost_rule(code: Code, table: str, column: str) -> Rule:
    message = f"{{{column}}} must be a number from 0 to {MAX_NUMBER:g}."
    return Rule(code, table, column, ~pl.col(column).is_between(0, MAX_NUMBER), message)


def not_negative(code: Code, table: str, column: str) -> Rule:
    return Rule(code, table, column, pl.col(column) < 0, f"{{{column}}} must not be negative.")


def not_above(code: Code, table: str, column: str, bound: str, word: str = "above") -> Rule:
    message = f"{{{column}}} must not be {word} {{{bound}}}."
    return Rule(code, table, column, pl.col(column) > pl.col(bound), message)


def must_be_set(code: Code, table: str, column: str) -> Rule:
    return Rule(code, table, column, pl.col(column).is_null(), f"{{{column}}} must be set.")


def soft_limit_rules(
    table: str, limit: str, cost: str, invalid: Code, no_cost: Code, no_limit: Code
) -> Iterator[Rule]:
    """A soft limit and its cost come together. Sheets write 0 for a cost that they do not use."""
    yield cost_rule(invalid, table, cost)
    yield Rule(
        no_cost,
        table,
        limit,
        pl.col(limit).is_not_null() & pl.col(cost).is_null(),
        f"{{{limit}}} has no effect without {{{cost}}}; set both or neither.",
    )
    yield Rule(
        no_limit,
        table,
        cost,
        pl.col(limit).is_null() & (pl.col(cost) != 0),
        f"{{{cost}}} has no effect without {{{limit}}}; set both or neither.",
    )


def name_list_rules(table: str, column: str, empty: Code, repeated: Code) -> Checks:
    names = pl.col(column).list
    has_blank = names.eval(pl.element().fill_null("") == "").list.any()
    yield Rule(empty, table, column, has_blank, f"{{{column}}} contains an empty name; remove it.")
    yield Rule(
        repeated, table, column, repeats(column), f"{{{column}}} contains a name twice; remove one."
    )


def repeats(list_column: str) -> pl.Expr:
    return pl.col(list_column).list.n_unique() < pl.col(list_column).list.len()


def is_repeated(*columns: str) -> pl.Expr:
    """True for each row whose values an earlier row already has."""
    return ~pl.struct(columns).is_first_distinct()


def is_blank(column: str) -> pl.Expr:
    return pl.col(column).fill_null("") == ""


def look_up(values: pl.Series, index: str) -> pl.Expr:
    """The value of another table at each row's index into it."""
    return pl.lit(values).gather(pl.col(index)) if len(values) else pl.lit(None, values.dtype)


def apply_rules(
    model: Model, checks: Iterable[Rule | Finding], most: int, as_request: bool
) -> list[Finding]:
    """At most `most` errors, and one finding for each warning however many rows it concerns."""
    findings: list[Finding] = []
    by_table: dict[str, list[Rule]] = {}
    for check in checks:
        if isinstance(check, Finding):
            findings.append(check)
        elif model[check.table].height:
            by_table.setdefault(check.table, []).append(check)
    for table, rules in by_table.items():
        masks = model[table].select(rule.broken.alias(str(n)) for n, rule in enumerate(rules))
        for rule, mask in zip(rules, masks, strict=True):
            if not mask.any():
                continue
            rows = mask.arg_true()
            if rule.code.is_warning:
                more = f" This also applies to {len(rows) - 1} more." if len(rows) > 1 else ""
                summary = rule._replace(message=rule.message + more)
                findings.append(finding_at(model, summary, rows[0], as_request))
            else:
                room = max(0, most - len(findings))
                findings += [finding_at(model, rule, row, as_request) for row in rows.head(room)]
    return findings


def finding_at(model: Model, rule: Rule, row: int, as_request: bool) -> Finding:
    """The finding for one row that breaks a rule."""
    # An instant may be out of the range of Python's datetime, so all are read as numbers.
    in_numbers = model[rule.table].with_columns(pl.selectors.datetime().dt.epoch("us"))
    model = replace(model, tables={**model.tables, rule.table: in_numbers})
    values = in_numbers.row(row, named=True)
    message, shown = _format_message(model, rule, row, as_request)
    cell = model.source_of(rule.table, row, rule.column or "")
    column = cell.column if rule.column else None
    path = field_path(model, rule.table, row, rule.column)
    owner = next((key for key in ("shipment_id", "vehicle_id") if values.get(key)), None)
    location = f"{cell.table}, row {cell.row + 1}"
    location += f" ({owner} {values[owner]!r})" if owner else ""
    location += f", column {column}" if column else ""
    return Finding(
        rule.code,
        message,
        location=path if as_request and path else location,
        table=cell.table,
        row=cell.row,
        column=column,
        shipment_id=values.get("shipment_id"),
        vehicle_id=values.get("vehicle_id"),
        field_path=path,
        offending_values=", ".join(shown) or None,
    )


def _format_message(model: Model, rule: Rule, row: int, as_request: bool) -> tuple[str, list[str]]:
    """The rule's message about one row, and the values that it shows beside their columns."""
    values = model[rule.table].row(row, named=True)
    columns = MODEL_TABLES[rule.table].columns
    words = {}
    shown = []
    for _, name, _, conversion in string.Formatter().parse(rule.message):
        if not name or name in words:
            continue
        if conversion:
            words[name] = values[name]
            continue
        in_api = as_request and field_name(columns[name], values)
        words[name] = in_api or model.source_of(rule.table, row, name).column
        if (value := values[name]) is not None:
            shown.append(show_time(value / 1e6) if columns[name].kind == INSTANT else _show(value))
            words[name] += f" ({shown[-1]})"
    return rule.message.format_map(words), shown


def show_time(seconds: float) -> str:
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    except OverflowError:
        return f"{seconds:.0f} seconds since 1970"
    return moment.isoformat().replace("+00:00", "Z")


def _show(value: object) -> str:
    text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def most_errors(model: Model) -> int:
    asked = model["request_options"]["max_validation_errors"].first()
    if isinstance(asked, int) and asked > 0:
        return min(asked, MOST_MAX_ERRORS)
    return DEFAULT_MAX_ERRORS
