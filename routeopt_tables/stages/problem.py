"""The first stage: validate a model, and settle its costs, travel and guidance."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .. import traffic
from ..errors import InputError
from ..model import Guidance, Model
from ..model.objectives import apply_objectives
from ..replanning import derive_guidance, keep_driven_legs
from ..travel import (
    GeodesicTravel,
    Legs,
    MatrixTravel,
    Roads,
    TravelSource,
)
from ..validation import (
    Code,
    Finding,
    ValidationError,
    road_option_warnings,
    validate,
)

DETECT = "DETECT_SOME_INFEASIBLE_SHIPMENTS"
# The API's own bound: what cannot be done in straight lines at this speed cannot on any road.
_BEST_CASE_METERS_PER_SECOND = 36
# Seconds in all, and for each visit.
_EVALUATING, _RESPONDING = (0.1, 0.00007), (0, 0.00007)
_RETIMING, _DRAWING = (0, 0.0003), (0.2, 0.0003)


@dataclass(frozen=True)
class Problem:
    """A valid model with costs in place of objectives, and all else that the later stages need.

    `travel` is None only for a request that expects roads where none were supplied.
    """

    model: Model
    travel: TravelSource | None
    guidance: Guidance
    warnings: Sequence[Finding] = ()
    as_request: bool = False
    prepared_at: float = field(default_factory=time.monotonic)

    @property
    def solving_mode(self) -> str:
        return self.model.request_options["solving_mode"] or "DEFAULT_SOLVE"

    @cached_property
    def speeds(self) -> traffic.Speeds | None:
        return traffic.speeds_of(self.model)

    def planned_legs(self, legs: Legs) -> Legs:
        """The legs that the search works with: at their slowest in traffic, as driven if past."""
        if self.speeds is not None:
            legs = traffic.safe_legs(self.model, legs, self.speeds, self.guidance)
        return keep_driven_legs(self.model, legs, self.guidance)

    @property
    def draws_routes(self) -> bool:
        """Tables on roads get lines unless they decline, so that the report follows the roads."""
        asked = self.model.request_options["populate_polylines"]
        return isinstance(self.travel, Roads) and not self.as_request if asked is None else asked

    @property
    def finishing_s(self) -> float:
        """The time that the stages after the search will take."""
        is_drawn = self.draws_routes or self.model.request_options["populate_transition_polylines"]
        applying = (
            (_EVALUATING, True),
            (_RESPONDING, self.as_request),
            (_RETIMING, self.speeds is not None),
            (_DRAWING, is_drawn and isinstance(self.travel, Roads)),
        )
        visits = self.model["visit_requests"].height
        return sum(once + each * visits for (once, each), applies in applying if applies)


def prepare(
    model: Model,
    travel: TravelSource | None = None,
    *,
    as_request: bool = False,
    known: Sequence[Finding] = (),
) -> Problem:
    """Validate a model, or raise `ValidationError`, and settle its costs, travel and guidance.

    `travel` serves a model that has no matrices and does not ask for geodesic distances. Without
    it, tables travel in straight lines at the default speed, with a warning.
    """
    began = time.monotonic()
    if isinstance(travel, Roads):
        model = travel.complete(model)
    findings = validate(model, as_request=as_request, known=known)
    if any(finding.is_error for finding in findings):
        raise ValidationError(findings)
    travel = own_travel(model) or travel
    if travel is None and not as_request:
        travel = GeodesicTravel()
        message = f"No travel source is given, so travel is {travel.description}."
        findings.append(Finding(Code.WARNING_DEFAULT_TRAVEL, message))
    if travel is None and model.request_options["solving_mode"] == DETECT:
        travel = GeodesicTravel(_BEST_CASE_METERS_PER_SECOND)
    elif travel is not None:
        findings += road_option_warnings(model, travel, as_request)
    model = apply_objectives(model)
    return Problem(model, travel, derive_guidance(model), findings, as_request, began)


def own_travel(model: Model) -> TravelSource | None:
    """The travel that the model itself states."""
    if model["matrices"].height:
        return MatrixTravel()
    if model.request_options["use_geodesic_distances"]:
        return GeodesicTravel(model.request_options["geodesic_meters_per_second"])
    return None


def require_travel(problem: Problem) -> TravelSource:
    if problem.travel is not None:
        return problem.travel
    if (
        problem.model["shipments"].is_empty()
        and not problem.model["vehicles"]["used_if_route_is_empty"].any()
    ):
        return GeodesicTravel()
    raise InputError(
        "the request expects Google's roads, and no source of travel is given. Choose one:\n"
        "  --geodesic M_PER_S      straight lines at this speed (10 is 36 km/h)\n"
        "  --osrm URL, --osm FILE  real roads from OpenStreetMap\n"
        "  in the request          use_geodesic_distances with geodesic_meters_per_second, "
        "or duration_distance_matrices"
    )
