"""The cells of `Legs` that one route travels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import TimedRoute
from .legs import Legs


class RouteCells(NamedTuple):
    """An index into the arrays of `Legs` that gives a route's legs in order."""

    profile: int
    origins: NDArray[np.int64]
    destinations: NDArray[np.int64]


def cells_along(legs: Legs, route: TimedRoute) -> RouteCells:
    vehicle = route.vehicle
    visits = np.asarray(route.visits, dtype=np.int64)
    return RouteCells(
        legs.vehicle_profile[vehicle],
        np.append(legs.vehicle_origin[vehicle], legs.visit_origin[visits]),
        np.append(legs.visit_destination[visits], legs.vehicle_destination[vehicle]),
    )
