"""The few shipments of a long table that break a rule if any of them does."""

from itertools import combinations

import polars as pl

from ..schema import MODEL_TABLES
from ..schema.declarations import INSTANT, SECONDS

_POSITION = "__position__"


def extreme_shipments(frame: pl.DataFrame) -> pl.DataFrame:
    """A shipment's rules ask which cells are set, bound a value, or order two values.

    So among the rows that set the same cells, it is enough to try those in which a value or a
    difference is least or greatest, one for each list, and those that repeat an id.
    """
    table = MODEL_TABLES["shipments"]
    kinds = {name: column.kind for name in frame.columns if (column := table.column(name))}
    numbers = [name for name in kinds if frame[name].dtype.is_numeric()]
    measures = [pl.col(name) for name in kinds if name in numbers or kinds[name] == INSTANT]
    for kind in (INSTANT, SECONDS):
        alike = [pl.col(name).to_physical() for name in kinds if kinds[name] == kind]
        measures += [first - second for first, second in combinations(alike, 2)]
    bits = [pl.col(name).is_null() for name in kinds]
    bits += [pl.col(name).eq_missing(0) for name in numbers]
    bits += [pl.col(name).fill_null(False) for name in kinds if frame[name].dtype == pl.Boolean]
    pattern = pl.sum_horizontal(b.cast(pl.UInt64) * 2 ** (n % 63) for n, b in enumerate(bits))

    position = pl.col(_POSITION)
    numbered = frame.with_row_index(_POSITION)
    ends = [position.first()]
    ends += [end(measure) for measure in measures for end in (position.min_by, position.max_by)]
    groups = numbered.group_by(pattern.alias("__pattern__"))
    found = list(groups.agg(end.alias(str(n)) for n, end in enumerate(ends)).drop("__pattern__"))
    for name in kinds:
        if frame[name].dtype == pl.List:
            listed = numbered.select(_POSITION, "service_date", "region", name).drop_nulls(name)
            found.append(listed.unique(["service_date", "region", name])[_POSITION])
    keys = frame.select("service_date", "region", "shipment_id").hash_rows()
    if keys.n_unique() < len(keys):
        found.append(keys.is_duplicated().arg_true())
    return frame[pl.concat(found).drop_nulls().unique().sort()]
