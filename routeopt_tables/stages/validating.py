"""The checks that the stages make of a model."""

from collections.abc import Sequence

import polars as pl

from ..model import Model
from ..travel import TravelFault, TravelSource
from ..validation import (
    Conflict,
    Finding,
    conflict_findings,
    road_option_warnings,
    skip_warnings,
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

    def conflict_findings(self, model: Model, conflicts: Sequence[Conflict]) -> list[Finding]:
        return conflict_findings(model, conflicts)

    def skip_warnings(self, model: Model, skipped: pl.DataFrame) -> list[Finding]:
        return skip_warnings(model, skipped)
