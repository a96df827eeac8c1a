"""Travel times and distances: matrix tables, straight lines and roads."""

from .faults import TravelFault, TravelInputError
from .geodesic import DEFAULT_METERS_PER_SECOND, GeodesicTravel
from .legs import UNREACHABLE_S, Legs, RouteLegs
from .matrices import MatrixTravel
from .polylines import add_polylines
from .route_cells import cells_along
from .source import Roads, TravelSource

__all__ = [
    "DEFAULT_METERS_PER_SECOND",
    "UNREACHABLE_S",
    "GeodesicTravel",
    "Legs",
    "MatrixTravel",
    "Roads",
    "RouteLegs",
    "TravelFault",
    "TravelInputError",
    "TravelSource",
    "add_polylines",
    "cells_along",
]
