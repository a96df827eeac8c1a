"""The second stage: the legs between all stops."""

from ..travel import Legs, TravelInputError
from ..validation import ValidationError, most_errors
from .preparing import PreparedModel


def measure(prepared: PreparedModel) -> Legs:
    """Raises `ValidationError` for places that the source of travel does not know."""
    assert prepared.travel is not None
    model = prepared.model
    try:
        return prepared.travel.measure(model)
    except TravelInputError as error:
        faults = error.faults[: most_errors(model)]
        raise ValidationError(prepared.validator.travel_findings(model, faults)) from None
