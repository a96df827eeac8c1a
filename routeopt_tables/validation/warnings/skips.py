"""Warnings for the skipped shipments that none of the API's reason codes explains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from ...model import Model
from ..codes import Code
from ..findings import Finding
from ..rule import Rule, finding_at, most_errors

Skip = dict[str, Any]  # A row of `skipped_shipments`.


def skip_warnings(model: Model, skipped: pl.DataFrame, as_request: bool = False) -> list[Finding]:
    """One warning for each such row of `skipped_shipments`, mandatory shipments first.

    Shipments that were not worth their penalty are a normal result, and share one warning. So do
    those of one reason for which `max_validation_errors` leaves no room.
    """
    api_codes = pl.col("reasons").list.eval(pl.element().struct.field("code"))
    skips = (
        skipped.filter(~api_codes.list.contains(pl.col("reason_code")).fill_null(False))
        .sort(~pl.col("is_mandatory"), "shipment_index")
        .to_dicts()
    )
    room = most_errors(model) - len({skip["reason_code"] for skip in skips})
    alone: list[list[Skip]] = []
    by_reason: dict[str, list[Skip]] = {}
    for skip in skips:
        if len(alone) < room and skip["reason_code"] != "NOT_WORTH_PENALTY":
            alone.append([skip])
        else:
            by_reason.setdefault(skip["reason_code"], []).append(skip)
    return [_warning(model, group, as_request) for group in [*alone, *by_reason.values()]]


def _warning(model: Model, skips: Sequence[Skip], as_request: bool) -> Finding:
    first = skips[0]
    message = f"Shipment {first['shipment_id']!r} is skipped ({first['reason_code']})."
    message += f" {first['reason']}"
    if len(skips) > 1:
        message += f" The same holds for {len(skips) - 1} more; offending_values lists them all."
    rule = Rule(Code.WARNING_SKIPPED_SHIPMENT, "shipments", None, pl.lit(True), "")
    place = finding_at(model, rule, first["shipment_index"], as_request)
    ids = ", ".join(repr(skip["shipment_id"]) for skip in skips)
    return replace(place, message=message, offending_values=ids)
