"""Encode routes as polylines, and add them to a plan's tables."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, groupby

import polars as pl
import polyline

from ..model import Model, TimedRoute
from .source import Line, TravelSource
from .stops import Point


def encode(line: Line) -> str | None:
    return polyline.encode(list(line)) if line else None


def joined(lines: Iterable[Line]) -> list[Point]:
    """One line through all of these, with no point twice in a row."""
    return [point for point, _ in groupby(chain(*lines))]


def add_polylines(
    tables: Mapping[str, pl.DataFrame],
    source: TravelSource,
    model: Model,
    routes: Sequence[TimedRoute],
    *,
    whole_routes: bool = True,
    transitions: bool = True,
) -> dict[str, pl.DataFrame]:
    """The tables that `evaluate` made of `routes`, with `polyline` filled in."""
    drawn = dict(tables)
    if not (whole_routes or transitions):
        return drawn
    routes = sorted(routes, key=lambda route: route.vehicle)
    lines = source.draw(model, routes)
    if whole_routes:
        paths: list[str | None] = [None] * tables["routes"].height
        for route, legs in zip(routes, lines, strict=True):
            paths[route.vehicle] = encode(joined(legs))
        drawn["routes"] = tables["routes"].with_columns(polyline=pl.Series(paths, dtype=pl.String))
    if transitions:
        encoded = pl.Series([encode(line) for line in chain(*lines)], dtype=pl.String)
        drawn["transitions"] = tables["transitions"].with_columns(polyline=encoded)
    return drawn
