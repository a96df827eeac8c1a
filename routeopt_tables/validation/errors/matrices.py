"""Rules for the cells of matrices."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..limits import MAX_NUMBER
from ..rule import Checks, Rule, must_be_set, not_negative

_DISTANCE_COLUMNS = {
    "vehicles": ("cost_per_kilometer", "max_distance_m", "cost_per_kilometer_over"),
    "load_limits": ("cost_per_unit_km_below", "cost_per_unit_km_above"),
    "transition_attributes": (
        "cost_per_kilometer",
        "cost_per_kilometer_under",
        "cost_per_kilometer_over",
    ),
}


def check(model: Model) -> Checks:
    table = "matrices"
    general = Code.DURATION_SECONDS_MATRIX_ERROR
    if model[table].is_empty():
        return
    for column in ("origin", "destination", "duration_s"):
        yield must_be_set(general, table, column)
    yield not_negative(Code.DURATION_SECONDS_MATRIX_DURATION_NEGATIVE_OR_NAN, table, "duration_s")
    distance = pl.col("distance_m")
    message = f"{{distance_m}} must be a number from 0 to {MAX_NUMBER:g}."
    yield Rule(general, table, "distance_m", ~distance.is_between(0, MAX_NUMBER), message)
    if model[table]["distance_m"].null_count() and _needs_distances(model):
        unknown = distance.is_null() & (pl.col("duration_s") <= model.end - model.start)
        first = pl.int_range(pl.len()) == unknown.arg_max()
        message = "{distance_m} must be set, as the model has costs or limits on distance."
        yield Rule(general, table, "distance_m", unknown & first, message)
    yield from _unmatched_tags(model, "start", "origin")
    yield from _unmatched_tags(model, "end", "destination")


def _unmatched_tags(model: Model, end: str, side: str) -> Checks:
    """A mistyped tag would otherwise leave that end of the route open, and its legs free."""
    column = f"{end}_tags"
    tags = model["vehicles"][column].explode().drop_nulls().unique()
    if tags.is_empty():
        return
    uses = [
        model["matrices"][side],
        model["matrices"]["profile"],
        *model["transition_attributes"].select(pl.selectors.ends_with("_tag")),
    ]
    used = pl.concat([names.unique().cast(pl.String) for names in uses])
    has_use = pl.col(column).list.eval(pl.element().is_in(used.implode())).list.any()
    is_placed = pl.col(f"{end}_place_id").is_not_null() | pl.col("ignore").fill_null(False)
    yield Rule(
        Code.TAG_ERROR,
        "vehicles",
        column,
        (pl.col(column).list.len() > 0) & ~has_use & ~is_placed,
        f"None of {{{column}}} is among the matrix's {side}s; add a tag that is, or remove the "
        f"tags to leave the route's {end} open.",
    )


def _needs_distances(model: Model) -> bool:
    return (model["objectives"]["objective"] == "MIN_DISTANCE").any() or any(
        (model[table][column] != 0).any()
        for table, columns in _DISTANCE_COLUMNS.items()
        for column in columns
    )
