"""Durations for the search, which are long enough at any time that a leg could be driven."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..evaluation.terms import Terms
from ..model import Freedom, Guidance, Model
from ..travel import UNREACHABLE_S, Legs, cells_along
from .speeds import Speeds


def safe_legs(model: Model, legs: Legs, speeds: Speeds, guidance: Guidance) -> Legs:
    """Each leg at the lowest speed between its origin's opening and its destination's closing."""
    terms = Terms(model)
    opens, closes = _hours_of_places(terms, legs)
    first_periods = np.searchsorted(speeds.changes, opens, side="right")
    last_periods = np.searchsorted(speeds.changes, closes - 1, side="right")
    durations = np.array(legs.duration_s)
    walks = np.array([vehicle.walks for vehicle in terms.vehicles], dtype=bool)
    for profile in np.unique(legs.vehicle_profile[~walks]):
        # Walkers may share this profile, and a speed factor above 1 does not apply to them.
        highest = 1 if (legs.vehicle_profile[walks] == profile).any() else np.inf
        for row, first in zip(durations[profile], first_periods, strict=True):
            lowest_so_far = np.minimum.accumulate(speeds.factors[first:]).clip(max=highest)
            slow = np.ceil(row / lowest_so_far[(last_periods - first).clip(0)])
            row[:] = np.where(row == UNREACHABLE_S, row, slow.clip(max=UNREACHABLE_S))
    _free_pinned_legs(durations, legs, speeds, guidance)
    return replace(legs, duration_s=durations)


def _hours_of_places(terms: Terms, legs: Legs) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """When each origin first opens and each destination last closes, within the fleet's shifts."""
    visits = [terms.span(visit.windows) for visit in terms.visits]
    starts = [terms.span(vehicle.start_windows).earliest for vehicle in terms.vehicles]
    ends = [terms.span(vehicle.end_windows).latest for vehicle in terms.vehicles]
    shifts = min(starts, default=0), max(ends, default=0)
    openings = np.array([*(span.earliest for span in visits), *starts], np.int64).clip(*shifts)
    closings = np.array([*(span.latest for span in visits), *ends], np.int64).clip(*shifts)
    _, origins, destinations = legs.duration_s.shape
    opens = np.full(origins, terms.model.end)
    closes = np.full(destinations, terms.model.start)
    np.minimum.at(opens, np.append(legs.visit_origin, legs.vehicle_origin), openings)
    np.maximum.at(closes, np.append(legs.visit_destination, legs.vehicle_destination), closings)
    return opens, closes


def _free_pinned_legs(
    durations: NDArray[np.int32], legs: Legs, speeds: Speeds, guidance: Guidance
) -> None:
    """Remove the margin from legs with fixed times. The plan flags any that traffic overruns."""
    fastest = max(1, speeds.factors.max())
    for pin in guidance.pinned:
        fixed = pin.freedom[1:].count(Freedom.NONE)
        profile, origins, destinations = cells_along(legs, pin.route)
        cells = profile, origins[:fixed], destinations[:fixed]
        free_s = legs.duration_s[cells]
        durations[cells] = np.where(free_s == UNREACHABLE_S, free_s, free_s / fastest)
