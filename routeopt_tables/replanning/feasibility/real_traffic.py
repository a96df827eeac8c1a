"""What a proof needs to know of traffic, in which the search plans each leg at its slowest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model import Guidance, Model, TimedRoute
from ...travel import UNREACHABLE_S, Legs, RouteLegs
from ..driven_legs import keep_driven_legs


@dataclass(frozen=True)
class RealTraffic:
    """`drive` gives, by vehicle, the legs of routes as they are driven at their own times."""

    free_flow_legs: Legs
    highest_speed_factor: float
    drive: Callable[[Sequence[TimedRoute]], Mapping[int, RouteLegs]]

    def fastest_legs(self, model: Model, guidance: Guidance) -> Legs:
        """Legs that no vehicle can beat at any time. Walkers always have a factor of 1."""
        duration_s = np.array(self.free_flow_legs.duration_s)
        if self.highest_speed_factor > 1:
            for row in duration_s.reshape(-1, duration_s.shape[-1]):
                row[:] = np.where(row == UNREACHABLE_S, row, row / self.highest_speed_factor)
        fastest = replace(self.free_flow_legs, duration_s=duration_s)
        return keep_driven_legs(model, fastest, guidance)
