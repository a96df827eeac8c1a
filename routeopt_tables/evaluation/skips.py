"""Why shipments are left out: the API's reason codes, and plain words."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..model import Guidance, Model
from ..schema.plan import SKIPPED_SHIPMENTS
from ..travel import UNREACHABLE_S, Legs
from . import skip_reasons
from .frames import to_frame
from .route import EvaluatedRoute
from .shortest_paths import DirectTravel, least_travel
from .skip_reasons import FleetLimits, Mask, SkipReason
from .terms import Row, Shipment, Terms

Places = NDArray[np.int64]

# In the order in which they are preferred as the main reason.
WORDS = {
    "SHIPMENT_IGNORED": "It is marked to be ignored.",
    "SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT": "The injected plan keeps it skipped.",
    "NO_VEHICLE": "There is no vehicle.",
    "FAR_FROM_ROAD": "It lies too far from any road. Check its coordinates.",
    "DEPOT_FAR_FROM_ROAD": (
        "Every vehicle starts or ends too far from any road. Check the depots, and that latitude "
        "and longitude are not swapped."
    ),
    skip_reasons.UNREACHABLE: "There is no way to reach it and come back.",
    skip_reasons.CAPACITY: "Its load of {load_type} is more than the vehicles can hold.",
    skip_reasons.WINDOWS: "It cannot be served within its time windows and the vehicles' shifts.",
    skip_reasons.RIDE_LIMIT: "Even a direct ride takes longer than its ride or detour limit.",
    skip_reasons.DISTANCE: "It lies beyond the vehicles' distance limits.",
    skip_reasons.TRAVEL_DURATION: "It lies beyond the vehicles' travel time limits.",
    skip_reasons.DURATION: "Serving it takes longer than the vehicles' route duration limits.",
    skip_reasons.LOCKED: "The routes that could take it are fixed by the injected plan.",
    skip_reasons.IGNORED: "The vehicles that could take it are marked to be ignored.",
    skip_reasons.NOT_ALLOWED: "None of the vehicles is allowed to take it.",
    "REQUIRED_TYPE_MISSING": "It may travel only with a type of shipment that no route carries.",
    "ZERO_PENALTY_COST": "Skipping it costs nothing: its penalty is zero.",
    "NOT_WORTH_PENALTY": "Serving it would cost more than its penalty, or displace other work.",
    "NO_ROOM_LEFT": "No room was found for it beside the other work, within all of the rules.",
}
_RANK = {code: rank for rank, code in enumerate(WORDS)}
_NOT_IN_API = (skip_reasons.UNREACHABLE, skip_reasons.RIDE_LIMIT)
_CHOICES = (skip_reasons.IGNORED, skip_reasons.NOT_ALLOWED, skip_reasons.LOCKED)


def explain_skips(
    terms: Terms,
    legs: Legs | None,
    guidance: Guidance,
    skipped: Sequence[Shipment],
    routes: Mapping[int, EvaluatedRoute],
) -> list[Row]:
    if not skipped:
        return []
    explainer = _Explainer(terms, legs, guidance, routes)
    return [explainer.row(shipment, explainer.skip_reasons(shipment)) for shipment in skipped]


def infeasible_shipments(
    model: Model,
    legs: Legs | None,
    guidance: Guidance | None = None,
    fastest_legs: Legs | None = None,
) -> pl.DataFrame:
    """The rows of `skipped_shipments` for shipments that no vehicle can carry, even alone.

    In traffic, `legs` are those that the search would plan with, and `fastest_legs` the least
    that they can take.
    """
    guidance = guidance or Guidance()
    terms = Terms(model)
    explainer = _Explainer(terms, legs, guidance, {}, fastest_legs)
    pinned = {terms.visits[v].shipment.index for pin in guidance.pinned for v in pin.route.visits}
    rows = []
    for shipment in terms.shipments:
        found = explainer.skip_reasons(shipment)
        if explainer.ruled_out(shipment) or (
            shipment.index not in pinned and explainer.is_infeasible(shipment, found)
        ):
            rows.append(explainer.row(shipment, found))
    return to_frame(SKIPPED_SHIPMENTS, rows)


class _Explainer:
    def __init__(
        self,
        terms: Terms,
        legs: Legs | None,
        guidance: Guidance,
        routes: Mapping[int, EvaluatedRoute],
        fastest_legs: Legs | None = None,
    ) -> None:
        self.terms = terms
        self.legs = legs
        self.guidance = guidance
        self.fastest_legs = fastest_legs
        self.direct = None if legs is None else DirectTravel(terms, legs)
        self.fleet = FleetLimits(terms, guidance, self.direct)
        self.is_active = np.zeros(self.fleet.size, dtype=bool)
        self.is_active[[vehicle for vehicle, route in routes.items() if route.rides]] = True
        self.carried_types = {r.shipment.type for t in routes.values() for r in t.rides.values()}

    def skip_reasons(self, shipment: Shipment) -> dict[SkipReason, Mask]:
        return self.fleet.skip_reasons(shipment, self.direct)

    def ruled_out(self, shipment: Shipment) -> list[str]:
        """The codes that rule it out whatever the vehicles are like."""
        applies = {
            "SHIPMENT_IGNORED": shipment.ignore,
            "SKIPPED_IN_INJECTED_SOLUTION_CONSTRAINT": shipment.index in self.guidance.skipped,
            "NO_VEHICLE": not self.terms.vehicles,
        }
        return [code for code, holds in applies.items() if holds]

    def is_infeasible(self, shipment: Shipment, found: Mapping[SkipReason, Mask]) -> bool:
        if not self._stops_all(found):
            return False
        if self._stops_all(self.fleet.skip_reasons(shipment, travel=None)):
            return True
        return self._stops_all(self.fleet.skip_reasons(shipment, self._least_travel))

    @cached_property
    def _least_travel(self) -> DirectTravel | None:
        legs = self.fastest_legs or self.legs
        return None if legs is None else least_travel(self.terms, legs)

    def _union(self, masks: Iterable[Mask]) -> Mask:
        return np.any([np.zeros(self.fleet.size, dtype=bool), *masks], axis=0)

    def _stops_all(self, found: Mapping[SkipReason, Mask]) -> bool:
        return bool(self._union(found.values()).all())

    def row(self, shipment: Shipment, found: Mapping[SkipReason, Mask]) -> Row:
        coded = {o: mask for o, mask in found.items() if o.code not in _NOT_IN_API}
        codes = self.ruled_out(shipment)
        if shipment.penalty_cost == 0:
            codes.append("ZERO_PENALTY_COST")
        reasons: list[tuple[object, ...]] = [(code, None, None, None) for code in codes]
        for reason, mask in coded.items():
            example = self.terms.vehicles[int(mask.argmax())]
            reasons.append((reason.code, example.id, example.index, reason.load_type))
        main = self._main_reason(shipment, found)
        return {
            "shipment_id": shipment.id,
            "shipment_index": shipment.index,
            "shipment_label": shipment.label,
            "is_mandatory": shipment.is_mandatory,
            "penalty_cost": shipment.penalty_cost,
            "reason_code": main.code,
            "reason": WORDS[main.code].format(load_type=main.load_type),
            "reasons": reasons,
            "incompatible_vehicle_ratio": (
                float(self._union(coded.values()).mean()) if coded else None
            ),
        }

    def _main_reason(self, shipment: Shipment, found: Mapping[SkipReason, Mask]) -> SkipReason:
        if ruled_out := self.ruled_out(shipment):
            return SkipReason(ruled_out[0])
        if self._stops_all(found):
            if code := self._off_road_code(shipment):
                return SkipReason(code)
            # What stops most of the vehicles that are free to take it.
            free = ~self._union([mask for o, mask in found.items() if o.code in _CHOICES])
            if not free.any():
                found = {o: mask for o, mask in found.items() if o.code in _CHOICES}
            return min(found, key=lambda o: (-np.count_nonzero(found[o] & free), _RANK[o.code]))
        if shipment.penalty_cost == 0:
            return SkipReason("ZERO_PENALTY_COST")
        for rule in self.terms.requirements:
            is_dependent = shipment.type in rule["dependent_types"]
            if is_dependent and self.carried_types.isdisjoint(rule["required_types"]):
                return SkipReason("REQUIRED_TYPE_MISSING")
        is_crowded_out = shipment.is_mandatory or self._would_pay_for_a_route(shipment, found)
        return SkipReason("NO_ROOM_LEFT" if is_crowded_out else "NOT_WORTH_PENALTY")

    def _would_pay_for_a_route(self, shipment: Shipment, found: Mapping[SkipReason, Mask]) -> bool:
        """Whether its penalty is worth a route of its own, but no vehicle is left for one."""
        able = ~self._union(found.values())
        most_active = self.terms.model.global_rules["max_active_vehicles"] or self.fleet.size
        has_spare = (able & ~self.is_active).any() and self.is_active.sum() < most_active
        if has_spare or self.direct is None:
            return False
        return shipment.penalty_cost > self.fleet.cost_alone(shipment, self.direct)[able].min()

    def _off_road_code(self, shipment: Shipment) -> str | None:
        """The code for a stop or depot that is far from any road, if that is the cause.

        Roads mark such a place by closing even its legs from and to an open route end.
        """
        if (legs := self.legs) is None:
            return None

        def is_closed(origins: Places, destinations: Places) -> bool:
            leaving = legs.duration_s[legs.vehicle_profile, origins, -1]
            arriving = legs.duration_s[legs.vehicle_profile, -1, destinations]
            return bool((np.maximum(leaving, arriving) == UNREACHABLE_S).all())

        for visit in shipment.pickups + shipment.deliveries:
            if is_closed(legs.visit_origin[visit.index], legs.visit_destination[visit.index]):
                return "FAR_FROM_ROAD"
        if is_closed(legs.vehicle_origin, legs.vehicle_destination):
            return "DEPOT_FAR_FROM_ROAD"
        return None
