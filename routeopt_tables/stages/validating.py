"""The checks that the stages make of a model."""

from collections.abc import Sequence

from ..model import Model
from ..travel import TravelFault, TravelSource
from ..validation import (
    Finding,
    pinned_route_findings,
    road_option_warnings,
    travel_findings,
    validate,
)


class Validator:
    """Its findings name tables, rows and columns.

    A caller whose model was written in another form overrides these methods, so that each finding
    points at what the user wrote.
    """

    def model_findings(self, model: Model) -> list[Finding]:
        """The model's errors or, if it has none, its warnings."""
        return validate(model)

    def road_option_warnings(self, model: Model, travel: TravelSource) -> list[Finding]:
        return road_option_warnings(model, travel)

    def travel_findings(self, model: Model, faults: Sequence[TravelFault]) -> list[Finding]:
        return travel_findings(model, faults)

    def pinned_route_findings(self, model: Model, vehicles: Sequence[int]) -> list[Finding]:
        return pinned_route_findings(model, vehicles, False)
