"""Durations for the search that hold whenever a leg is driven."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..evaluation.terms import Terms, Window
from ..model import Freedom, Guidance, Model
from ..travel import UNREACHABLE_S, Legs
from .speeds import Speeds


def safe_legs(model: Model, legs: Legs, speeds: Speeds, guidance: Guidance) -> Legs:
    """Each leg at the lowest speed between its origin's opening and its destination's closing."""
    terms, (_, origins, destinations) = Terms(model), legs.duration_s.shape
    visits = [visit.windows for visit in terms.visits]
    opens, _ = _bounds(terms, [*visits, *(vehicle.start_windows for vehicle in terms.vehicles)])
    _, closes = _bounds(terms, [*visits, *(vehicle.end_windows for vehicle in terms.vehicles)])
    earliest, latest = np.full(origins, model.end), np.full(destinations, model.start)
    np.minimum.at(earliest, np.append(legs.visit_origin, legs.vehicle_origin), opens)
    np.maximum.at(latest, np.append(legs.visit_destination, legs.vehicle_destination), closes)
    first, last = (np.searchsorted(speeds.changes, t, side="right") for t in (earliest, latest - 1))

    durations = legs.duration_s.copy()
    walks = np.array([v.row["travel_mode"] == "WALKING" for v in terms.vehicles], dtype=bool)
    for plane in np.unique(legs.vehicle_profile[~walks]):
        highest = 1 if (legs.vehicle_profile[walks] == plane).any() else np.inf
        for row, period in zip(durations[plane], first, strict=True):
            lowest = np.minimum.accumulate(speeds.factors[period:]).clip(max=highest)
            slow = np.ceil(row / lowest[(last - period).clip(0)]).clip(max=UNREACHABLE_S)
            row[:] = np.where(row == UNREACHABLE_S, row, slow)
    _free_pinned_legs(durations, legs, speeds, guidance)
    return replace(legs, duration_s=durations)


def _bounds(terms: Terms, stops: Sequence[Sequence[Window]]) -> NDArray[np.int64]:
    """The first opening and the last closing of each stop, within the shifts of the fleet."""
    anytime = [terms.horizon]
    fleet_opens = min(((v.start_windows or anytime)[0].earliest for v in terms.vehicles), default=0)
    fleet_closes = max(((v.end_windows or anytime)[-1].latest for v in terms.vehicles), default=0)
    spans = [((own or anytime)[0].earliest, (own or anytime)[-1].latest) for own in stops]
    return np.array(spans, dtype=np.int64).reshape(-1, 2).T.clip(fleet_opens, fleet_closes)


def _free_pinned_legs(
    durations: NDArray[np.int32], legs: Legs, speeds: Speeds, guidance: Guidance
) -> None:
    """A leg whose times are fixed needs no margin. If traffic overruns it, the plan says so."""
    for pin in guidance.pinned:
        vehicle, visits = pin.route.vehicle, list(pin.route.visits)
        fixed = list(pin.freedom[1:]).count(Freedom.NONE)
        cells = (
            legs.vehicle_profile[vehicle],
            np.append(legs.vehicle_origin[vehicle], legs.visit_origin[visits])[:fixed],
            np.append(legs.visit_destination[visits], legs.vehicle_destination[vehicle])[:fixed],
        )
        free = legs.duration_s[cells]
        durations[cells] = np.where(
            free == UNREACHABLE_S, free, free / max(1, speeds.factors.max())
        )
