"""The metres and seconds between two places: from the matrix, or along a great circle."""

from math import asin, sqrt

from numba import float32, float64, int64

from .jit import Index, inlined, kernel
from .problem import Problem

_SHORT_SINE = 0.02  # up to 250 km, five terms of the series give the arcsine to the last bit


@inlined
def rounded_up(meters: float) -> float:
    """To a 32-bit float, and up, so that no distance limit is passed unseen."""
    short = float64(float32(meters))
    return float64(float32(short * (1 + 2.0**-23 * (short < meters))))


@kernel
def _arc(p: Problem, origin: int, destination: int) -> tuple[float, int]:
    one, other = p.points[origin], p.points[destination]
    x, y, z = one.x - other.x, one.y - other.y, one.z - other.z
    square = (x * x + y * y + z * z) / 4
    sine = sqrt(square)
    if sine < _SHORT_SINE:
        rest = square * (1 / 6 + square * (3 / 40 + square * (5 / 112 + square * (35 / 1152))))
        angle = sine + sine * rest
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
