"""The API's rules, with its codes, for tables and requests alike.

Once `validate` finds no error, every index of the model is set and every value is finite, within
its range, and consistent with the horizon.
"""

from collections.abc import Sequence
from itertools import chain

from ..model import Model
from .codes import Code
from .errors import (
    durations,
    injected,
    loads,
    matrices,
    options,
    places,
    references,
    shipment_types,
    shipments,
    speed_factors,
    vehicles,
    windows,
)
from .errors.injected import Conflict, conflict_findings
from .errors.travel import further_travel_findings, travel_findings
from .findings import Finding, ValidationError, findings_table, request_finding
from .rule import apply_rules, most_errors
from .warnings import model as model_warnings
from .warnings.road_options import road_option_warnings
from .warnings.skips import skip_warnings

__all__ = [
    "Code",
    "Conflict",
    "Finding",
    "ValidationError",
    "conflict_findings",
    "findings_table",
    "most_errors",
    "request_finding",
    "road_option_warnings",
    "rule_errors",
    "skip_warnings",
    "travel_findings",
    "validate",
]

_AREAS = (
    options,
    references,
    durations,
    shipments,
    vehicles,
    places,
    windows,
    loads,
    shipment_types,
    matrices,
    speed_factors,
    injected,
)


def validate(
    model: Model, *, as_request: bool = False, known: Sequence[Finding] = ()
) -> list[Finding]:
    """The model's errors, up to its `max_validation_errors`; or, if it has none, its warnings.

    With `as_request`, messages speak of the API's fields and not of columns. `known` holds what
    the reader of a request has already found.
    """
    most = most_errors(model)
    if errors := rule_errors(model, most, as_request=as_request, known=known):
        return errors + further_travel_findings(model, errors, most - len(errors), as_request)
    return [*known, *apply_rules(model, model_warnings.check(model, as_request), most, as_request)]


def rule_errors(
    model: Model, most: int, *, as_request: bool = False, known: Sequence[Finding] = ()
) -> list[Finding]:
    """The errors that need no legs, and so may be sought before all tables are there."""
    checks = chain((f for f in known if f.is_error), *(area.check(model) for area in _AREAS))
    return apply_rules(model, checks, most, as_request)[:most]
