"""Convert a request's matrices to the table `matrices` and back, with array operations."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from ...schema.travel import MATRICES
from ...travel import UNREACHABLE_S
from ...validation import Code, Finding, request_finding
from ..codec.shapes import Document

MAX_CELLS = 100_000_000
_MATRICES = "duration_distance_matrices"
_SOURCES = "duration_distance_matrix_src_tags"
_DESTINATIONS = "duration_distance_matrix_dst_tags"
_GENERAL = Code.DURATION_SECONDS_MATRIX_ERROR


def matrix_table(model: Document, findings: list[Finding]) -> pl.DataFrame | None:
    """None if there are no matrices, or if they are malformed; `findings` then gets the errors."""
    matrices, sources, destinations = (
        model.get(n, []) for n in (_MATRICES, _SOURCES, _DESTINATIONS)
    )
    if not (matrices or sources or destinations):
        return None
    if faults := [*_tag_faults(model), *_size_faults(matrices, len(sources), len(destinations))]:
        findings += faults
        return None
    height = len(sources)
    width = len(destinations)
    rows = [row for matrix in matrices for row in matrix["rows"]]
    seconds = np.concatenate([row["durations"] for row in rows])
    if seconds.dtype.kind == "f":
        findings += _fractions(seconds, height, width)
        seconds = seconds.clip(-1, 2**62).round()
    has_meters = np.array([len(row.get("meters", ())) > 0 for row in rows])
    meters = [
        row["meters"] if has else np.zeros(width) for row, has in zip(rows, has_meters, strict=True)
    ]
    cell = pl.int_range(pl.len())
    profiles = [matrix.get("vehicle_start_tag") or None for matrix in matrices]
    cells = pl.DataFrame({"duration_s": seconds.astype(np.int64), "meters": np.concatenate(meters)})
    return cells.select(
        profile=pl.lit(pl.Series(profiles, dtype=pl.String)).gather(cell // (height * width)),
        origin=pl.lit(pl.Series(sources)).gather(cell // width % height),
        destination=pl.lit(pl.Series(destinations)).gather(cell % width),
        duration_s="duration_s",
        distance_m=pl.when(pl.lit(pl.Series(has_meters)).gather(cell // width)).then("meters"),
    )


def _tag_faults(model: Document) -> Iterator[Finding]:
    for name in (_MATRICES, _SOURCES, _DESTINATIONS):
        if not model.get(name):
            message = "Matrices need source tags and destination tags; give all three or none."
            yield request_finding(_GENERAL, f"model.{name}", message)
    profiles = [matrix.get("vehicle_start_tag", "") for matrix in model.get(_MATRICES, ())]
    for name, tags in (
        (_SOURCES, model.get(_SOURCES, [])),
        (_DESTINATIONS, model.get(_DESTINATIONS, [])),
        (_MATRICES, profiles if len(profiles) > 1 else []),
    ):
        what = "vehicle_start_tag of each of several matrices" if name == _MATRICES else "tags"
        for tag, count in Counter(tags).items():
            if not tag or count > 1:
                message = f"The {what} must be distinct and not empty, but {tag!r} is not."
                path = f"model.{name}[{tags.index(tag)}]"
                yield request_finding(Code.TAG_ERROR, path, message, tag)
                break


def _size_faults(matrices: list[Document], height: int, width: int) -> Iterator[Finding]:
    if (cells := len(matrices) * height * width) > MAX_CELLS:
        message = f"The matrices have {cells:,} cells, and the limit in a request is {MAX_CELLS:,}."
        code = Code.SHIPMENT_MODEL_DURATION_MATRIX_TOO_LARGE
        yield request_finding(code, f"model.{_MATRICES}", message, cells)
        return
    for number, matrix in enumerate(matrices):
        path = f"model.{_MATRICES}[{number}].rows"
        rows = matrix.get("rows", ())
        if len(rows) != height:
            message = f"There are {len(rows)} rows for {height} source tags."
            yield request_finding(_GENERAL, path, message, len(rows))
        for position, row in enumerate(rows):
            for name, allowed in (("durations", [width]), ("meters", [0, width])):
                if (count := len(row.get(name, ()))) not in allowed:
                    message = f"There are {count} {name} for {width} destination tags."
                    yield request_finding(_GENERAL, f"{path}[{position}].{name}", message, count)


def _fractions(seconds: np.ndarray, height: int, width: int) -> Iterator[Finding]:
    for cell in np.flatnonzero(seconds % 1)[:10].tolist():
        matrix = cell // (height * width)
        row = cell // width % height
        column = cell % width
        yield request_finding(
            Code.DURATION_SECONDS_MATRIX_DURATION_NEGATIVE_OR_NAN,
            f"model.{_MATRICES}[{matrix}].rows[{row}].durations[{column}]",
            f"The duration ({seconds[cell]}s) must be a whole number of seconds.",
            seconds[cell],
        )


def matrix_fields(table: pl.DataFrame, prefixes: Mapping[str, str]) -> Document:
    """The model's fields for a long table, with a prefix, by column, before each name.

    A leg with no row is unreachable, unless it ends where it starts.
    """
    table = table.cast({pl.Categorical: pl.String}).with_columns(pl.col("profile").fill_null(""))
    axes = {name: table[name].unique(maintain_order=True) for name in MATRICES.key}
    seconds, meters, has_meters = _dense(table, axes)
    profiles, sources, destinations = (
        (prefixes.get(name, "") + axis).to_list() for name, axis in axes.items()
    )
    matrices = [
        {
            "vehicle_start_tag": profile,
            "rows": [
                {"durations": seconds[plane, row], "meters": meters[plane, row] if has_any else []}
                for row, has_any in enumerate(has_meters[plane].any(axis=1))
            ],
        }
        for plane, profile in enumerate(profiles)
    ]
    return {_MATRICES: matrices, _SOURCES: sources, _DESTINATIONS: destinations}


def _dense(
    table: pl.DataFrame, axes: Mapping[str, pl.Series]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By profile, origin and destination: the seconds, the metres, and whether those are given."""
    shape = tuple(map(len, axes.values()))
    cells = tuple(
        table[name].cast(pl.Enum(axis)).to_physical().to_numpy() for name, axis in axes.items()
    )
    seconds = np.full(shape, UNREACHABLE_S, np.int64)
    columns = {name: column for column, name in enumerate(axes["destination"])}
    for row, name in enumerate(axes["origin"]):
        if name in columns:
            seconds[:, row, columns[name]] = 0
    seconds[cells] = table["duration_s"].to_numpy()
    meters = np.zeros(shape)
    has_meters = np.zeros(shape, dtype=bool)
    meters[cells] = table["distance_m"].fill_null(0).to_numpy()
    has_meters[cells] = table["distance_m"].is_not_null().to_numpy()
    return seconds, meters, has_meters
