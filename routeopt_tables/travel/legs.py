"""Travel times and distances as dense arrays, whatever their source."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

UNREACHABLE_S = 2**31 - 1


@dataclass(frozen=True)
class Legs:
    """Every leg that a model's vehicles could travel.

    `duration_s` and `distance_m` are C-ordered and indexed [profile, origin, destination]. Their
    last origin and last destination are "nowhere", the open start or end of a route: all legs
    from and to it are zero. A leg that cannot be travelled takes `UNREACHABLE_S`; its distance
    is finite and means nothing. Durations do not yet hold `travel_duration_multiple`; with it, a
    leg takes floor(duration * multiple + 0.5).

    The other arrays hold indices, none negative, for each visit request or vehicle of the model.
    """

    duration_s: NDArray[np.int32]
    distance_m: NDArray[np.float64]
    visit_origin: NDArray[np.int64]
    visit_destination: NDArray[np.int64]
    vehicle_origin: NDArray[np.int64]
    vehicle_destination: NDArray[np.int64]
    vehicle_profile: NDArray[np.int64]
