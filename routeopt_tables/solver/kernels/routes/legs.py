"""The leg between two nodes: from the matrix, or along a great circle."""

from math import asin, sqrt

from numba import float32, float64, int64

from ..constraints.transitions import transition_cost_and_delay
from ..data.problem import Problem
from ..data.search import Search
from ..runtime.jit import Index, inlined, kernel

_UNREACHABLE = 2**31 - 1  # not imported from `travel`, whose source is no part of the cache's key
_SHORT_SINE = 0.02  # up to 250 km, five terms of the series give the arcsine to the last bit


@inlined
def rounded_up(meters: float) -> float:
    """Round up to a 32-bit float, so that no distance limit is passed unseen."""
    nearest = float64(float32(meters))
    if nearest < meters:
        return float64(float32(nearest * (1 + 2.0**-23)))
    return nearest


@kernel
def _arc(p: Problem, origin: int, destination: int) -> tuple[float, int]:
    one, other = p.points[origin], p.points[destination]
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    square = (x * x + y * y + z * z) / 4
    sine = sqrt(square)
    if sine < _SHORT_SINE:
        series = square * (1 / 6 + square * (3 / 40 + square * (5 / 112 + square * (35 / 1152))))
        angle = sine + sine * series
    else:
        angle = asin(min(sine, 1.0))
    meters = 2 * min(one.radius, other.radius) * angle
    return rounded_up(meters), int(meters / p.features.arc_speed + 0.5)


@inlined
def between(p: Problem, profile: Index, origin: Index, destination: Index) -> tuple[float, int]:
    if p.features.arc_speed > 0:
        return _arc(p, origin, destination)
    cell = p.legs[profile, origin, destination]
    return float64(cell.meters), int64(cell.seconds)


@inlined
def leg(s: Search, v: int, source: int, target: int) -> tuple[float, float, int, int]:
    """The cost, metres, travel time and delay from one node to another on vehicle `v`."""
    p = s.problem
    vehicle = p.vehicles[v]
    origin = s.current.nodes[source].origin
    destination = s.current.nodes[target].destination
    meters, travel = between(p, vehicle.profile, origin, destination)
    if vehicle.multiple != 1.0 and travel != _UNREACHABLE:
        travel = int(travel * vehicle.multiple + 0.5)
    cost = vehicle.per_meter * meters + vehicle.per_travel_second * travel
    delay = 0
    if p.features.has_transitions:
        extra, delay = transition_cost_and_delay(p, source, target, meters)
        cost += extra
    return cost, meters, travel, delay
