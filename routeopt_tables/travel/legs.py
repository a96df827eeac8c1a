"""Travel times and distances between all stops, whatever their source."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arcs import ArcMatrix

UNREACHABLE_S = 2**31 - 1
MAX_LEGS = 1_000_000_000  # 12 GB.


@dataclass(frozen=True)
class Legs:
    """Every leg that a model's vehicles could travel.

    `duration_s` and `distance_m` are indexed [profile, origin, destination]. Their
    last origin and last destination are "nowhere", the open start or end of a route: all legs
    from and to it are zero. A leg that cannot be travelled takes `UNREACHABLE_S`; its distance
    is finite and means nothing. Durations do not include `travel_duration_multiple`; with it, a
    leg takes floor(duration * multiple + 0.5). Straight lines between many places come as an
    `ArcMatrix`, which can only be indexed; call `numpy.asarray` on it to get a whole array.

    The other arrays hold indices, none negative, for each visit request or vehicle of the model.
    """

    duration_s: NDArray[np.int32] | ArcMatrix
    distance_m: NDArray[np.float64] | ArcMatrix
    visit_origin: NDArray[np.int64]
    visit_destination: NDArray[np.int64]
    vehicle_origin: NDArray[np.int64]
    vehicle_destination: NDArray[np.int64]
    vehicle_profile: NDArray[np.int64]


@dataclass(frozen=True)
class RouteLegs:
    """The n + 1 legs of one route as it is driven, `travel_duration_multiple` included.

    With `in_traffic`, a leg that takes longer than the timetable allows breaks no rule: it marks
    the route as having traffic infeasibilities.
    """

    duration_s: Sequence[int]
    distance_m: Sequence[float]
    in_traffic: bool = False


def require_room(profiles: int, origins: int, destinations: int) -> None:
    """Refuse a matrix that would not fit in memory, before any of it is allocated."""
    if profiles * origins * destinations > MAX_LEGS:
        raise InputError(
            f"{origins:,} origins, {destinations:,} destinations and {profiles} travel profile(s) "
            f"make more than the limit of {MAX_LEGS:,} legs; split the day into smaller regions"
        )
