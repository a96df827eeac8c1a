"""The first stage: validate a model, and decide its costs, travel and guidance."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from .. import traffic
from ..model import Guidance, Model
from ..model.objectives import apply_objectives
from ..replanning import RealTraffic, derive_guidance, keep_driven_legs
from ..settings import Settings
from ..travel import GeodesicTravel, Legs, MatrixTravel, Roads, TravelSource
from ..validation import Code, Finding, ValidationError
from .validating import Validator

_TABLE_VALIDATOR = Validator()
_DEFAULT_TRAVEL = GeodesicTravel()


@dataclass(frozen=True)
class PreparedModel:
    """A valid model, with its objectives turned into costs, and what the later stages need.

    `travel` is None only if `prepare` was given no source and no default. Such a model can be
    inspected, but not measured. `draws_routes` says whether each route gets a polyline.
    """

    model: Model
    travel: TravelSource | None
    guidance: Guidance
    warnings: Sequence[Finding]
    validator: Validator
    draws_routes: bool
    prepared_at: float

    @cached_property
    def speeds(self) -> traffic.Speeds | None:
        return traffic.speeds_of(self.model)

    def planned_legs(self, legs: Legs) -> Legs:
        """The legs that the search works with.

        In traffic, each leg has its longest duration. A leg that was already driven has the
        duration that it took.
        """
        if self.speeds is not None:
            legs = traffic.safe_legs(self.model, legs, self.speeds, self.guidance)
        return keep_driven_legs(self.model, legs, self.guidance)

    def real_traffic(self, legs: Legs) -> RealTraffic | None:
        """What a proof needs beside the planned legs, which leave a margin for traffic."""
        if self.speeds is None:
            return None
        drive = partial(traffic.drive, self.model, legs, self.speeds)
        return RealTraffic(legs, float(self.speeds.factors.max()), drive)


def prepare(
    model: Model,
    travel: TravelSource | None = None,
    *,
    default_travel: TravelSource | None = _DEFAULT_TRAVEL,
    validator: Validator = _TABLE_VALIDATOR,
) -> PreparedModel:
    """Raises `ValidationError` if the model breaks a rule.

    The source of travel is the model's own (matrices, or a geodesic speed), or else `travel`, or
    else `default_travel`, which adds a warning.
    """
    began = time.monotonic()
    if isinstance(travel, Roads):
        model = travel.complete(model)
    findings = validator.model_findings(model)
    if any(finding.is_error for finding in findings):
        raise ValidationError(findings)

    travel = own_travel(model) or travel
    if travel is None and default_travel is not None:
        travel = default_travel
        message = f"No travel source is given, so travel is {travel.description}."
        findings.append(Finding(Code.WARNING_DEFAULT_TRAVEL, message))
    if travel is not None:
        findings += validator.road_option_warnings(model, travel)

    draws_routes = model.request_options["populate_polylines"]
    if draws_routes is None:  # so that the report's map follows the roads
        draws_routes = isinstance(travel, Roads)
    model = apply_objectives(model)
    guidance = derive_guidance(model)
    return PreparedModel(model, travel, guidance, findings, validator, draws_routes, began)


def own_travel(model: Model) -> TravelSource | None:
    """The source of travel that the model itself states."""
    if model["matrices"].height:
        return MatrixTravel()
    if model.request_options["use_geodesic_distances"]:
        return GeodesicTravel(model.request_options["geodesic_meters_per_second"])
    return None


def travel_of(settings: Settings, **road_tables: Any) -> TravelSource | None:
    """The source of travel that the settings name. `road_tables` go to `RoadTravel`."""
    if settings.geodesic_meters_per_second:
        return GeodesicTravel(settings.geodesic_meters_per_second)
    if settings.osrm or settings.osm:
        from ..travel.roads import RoadTravel  # Only roads need the HTTP client.

        return RoadTravel(settings.osrm, osm=settings.osm, **road_tables)
    return None
