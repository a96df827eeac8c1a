"""Keep a frozen past possible when travel has become slower since it was planned."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..evaluation.terms import Terms
from ..evaluation.transitions import TransitionRules
from ..model import Freedom, Guidance, Model, PinnedRoute, TimedRoute
from ..travel import Legs, cells_along


class _DrivenLeg(NamedTuple):
    route: TimedRoute
    position: int
    duration_s: int


def keep_driven_legs(model: Model, legs: Legs, guidance: Guidance) -> Legs:
    """`legs`, with each leg before the freeze shortened to the time that its route left for it."""
    if guidance.not_before is None or not guidance.pinned:
        return legs
    terms = Terms(model)
    rules = TransitionRules(model)
    too_slow = []
    for pin in guidance.pinned:
        today_s = legs.duration_s[cells_along(legs, pin.route)]
        past = _driven_legs(terms, rules, pin, guidance.not_before)
        too_slow += [leg for leg in past if 0 <= leg.duration_s < today_s[leg.position]]
    return _with_own_origins(legs, too_slow) if too_slow else legs


def _driven_legs(
    terms: Terms, rules: TransitionRules, pin: PinnedRoute, now: int
) -> Iterator[_DrivenLeg]:
    route = pin.route
    vehicle = terms.vehicles[route.vehicle]
    visits = [terms.visits[index] for index in route.visits]
    stays = [0, *map(vehicle.stay_s, visits)]
    times = [route.start, *route.visit_starts, route.end]
    for position, delay_s in enumerate(rules.delays_along(vehicle, visits)):
        leaves, arrives = times[position] + stays[position], times[position + 1]
        if arrives >= now or pin.freedom[position + 1] != Freedom.NONE:
            return
        break_s = sum(length for start, length in route.breaks if leaves <= start < arrives)
        driving_s = arrives - leaves - break_s - delay_s
        yield _DrivenLeg(route, position, int(driving_s // vehicle.travel_duration_multiple))


def _with_own_origins(legs: Legs, driven: Sequence[_DrivenLeg]) -> Legs:
    """Give each driven leg a copy of its origin, so that other drives there take today's time."""
    along = [cells_along(legs, leg.route) for leg in driven]
    copied = [cells.origins[leg.position] for leg, cells in zip(driven, along, strict=True)]
    nowhere = legs.duration_s.shape[1] - 1
    rows = [*range(nowhere), *copied, nowhere]
    duration_s = np.asarray(legs.duration_s).take(rows, axis=1)
    distance_m = np.asarray(legs.distance_m).take(rows, axis=1)
    visit_origin, vehicle_origin = (
        np.where(origins == nowhere, len(rows) - 1, origins)
        for origins in (legs.visit_origin, legs.vehicle_origin)
    )
    for row, (leg, cells) in enumerate(zip(driven, along, strict=True), nowhere):
        duration_s[cells.profile, row, cells.destinations[leg.position]] = leg.duration_s
        if leg.position:
            visit_origin[leg.route.visits[leg.position - 1]] = row
        else:
            vehicle_origin[leg.route.vehicle] = row
    return replace(
        legs,
        duration_s=duration_s,
        distance_m=distance_m,
        visit_origin=visit_origin,
        vehicle_origin=vehicle_origin,
    )
