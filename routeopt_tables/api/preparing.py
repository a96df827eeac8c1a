"""From a request to a model that is ready for the stages.

A request differs from tables in three ways. Its findings name the API's fields. With no source of
travel it expects Google's roads, so there is no default speed. It gets polylines only if it asks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from .. import stages
from ..errors import Hint, InputError, Message
from ..model import Model, build_model
from ..modes import DETECT, solving_mode
from ..stages import PreparedModel
from ..travel import GeodesicTravel, MatrixTravel, TravelFault, TravelInputError, TravelSource
from ..travel.stops import read_stops
from ..validation import (
    Conflict,
    Finding,
    ValidationError,
    conflict_findings,
    most_errors,
    road_option_warnings,
    skip_warnings,
    travel_findings,
    validate,
)
from .codec.shapes import Document
from .mapping.to_tables import flatten

# The API's own bound: what cannot be done in straight lines at this speed cannot on any road.
_BEST_CASE_METERS_PER_SECOND = 36
_NO_TRAVEL = Message(
    "the request expects Google's roads, and no source of travel is given. Supply straight lines "
    "at a speed, or roads from OpenStreetMap; or, in the request, set use_geodesic_distances with "
    "geodesic_meters_per_second, or give duration_distance_matrices",
    Hint("travel"),
)


@dataclass(frozen=True)
class _RequestValidator(stages.Validator):
    """`known` holds what was found while the request was turned into tables."""

    known: Sequence[Finding]

    def model_findings(self, model: Model) -> list[Finding]:
        return validate(model, as_request=True, known=self.known)

    def road_option_warnings(self, model: Model, travel: TravelSource) -> list[Finding]:
        return road_option_warnings(model, travel, as_request=True)

    def travel_findings(self, model: Model, faults: Sequence[TravelFault]) -> list[Finding]:
        return travel_findings(model, faults, as_request=True)

    def conflict_findings(self, model: Model, conflicts: Sequence[Conflict]) -> list[Finding]:
        return conflict_findings(model, conflicts, as_request=True)

    def skip_warnings(self, model: Model, skipped: pl.DataFrame) -> list[Finding]:
        return skip_warnings(model, skipped, as_request=True)


def prepare_request(
    request: Document, travel: TravelSource | None = None
) -> tuple[dict[str, pl.DataFrame], PreparedModel]:
    """The request's tables and its validated model, which may have no source of travel."""
    tables, known = flatten(request)
    prepared = stages.prepare(
        build_model(tables), travel, default_travel=None, validator=_RequestValidator(known)
    )
    if prepared.travel is None and solving_mode(prepared.model) == DETECT:
        prepared = replace(prepared, travel=GeodesicTravel(_BEST_CASE_METERS_PER_SECOND))
    return tables, replace(prepared, draws_routes=bool(request.get("populate_polylines")))


def require_travel(prepared: PreparedModel) -> TravelSource:
    """Raises `InputError` if there is no source of travel, and a vehicle may have to move."""
    if prepared.travel is not None:
        return prepared.travel
    model = prepared.model
    if model["shipments"].height or model["vehicles"]["used_if_route_is_empty"].any():
        raise InputError(_NO_TRAVEL)
    return GeodesicTravel()


def check_places(prepared: PreparedModel) -> None:
    """Raise the errors that measuring would raise, without computing legs or asking a server."""
    if isinstance(prepared.travel, MatrixTravel):
        stages.measure(prepared)
        return
    model = prepared.model
    try:
        read_stops(model).require_points()
    except TravelInputError as error:
        # Google knows place ids that we do not, so an unknown one leaves the request valid.
        faults = [f for f in error.faults if prepared.travel or f.kind != "unknown_place"]
        if faults:
            findings = prepared.validator.travel_findings(model, faults[: most_errors(model)])
            raise ValidationError(findings) from None
