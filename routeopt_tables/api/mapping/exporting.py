"""Export stored tables and their plan as a matching request and response."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

import polars as pl

from ...model import build_model
from ...plan import Plan
from ...stages import own_travel
from ...validation import ValidationError, most_errors, rule_errors
from ..codec.shapes import Document
from .response import plan_to_response
from .to_request import beyond_the_api, model_to_request


class Exported(NamedTuple):
    """`notes` list what had to be left out of the request."""

    request: Document
    response: Document | None
    notes: list[str]


def export_partition(
    tables: Mapping[str, pl.DataFrame],
    day_start: datetime | None,
    plan: Plan | None,
    meters_per_second: float | None = None,
) -> Exported:
    """`meters_per_second` is written into the request, unless the tables set their own travel."""
    model = build_model(tables, day_start)
    if errors := rule_errors(model, most_errors(model)):
        raise ValidationError(errors)
    request = model_to_request(model)
    response = None
    if plan is not None and not plan.plans.is_empty():
        response = plan_to_response(plan)
    if meters_per_second and own_travel(model) is None:
        request |= {"use_geodesic_distances": True, "geodesic_meters_per_second": meters_per_second}
    return Exported(request, response, list(beyond_the_api(model)))
