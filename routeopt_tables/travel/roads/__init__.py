"""Travel on OpenStreetMap's roads, through OSRM."""

from .source import RoadTravel

__all__ = ["RoadTravel"]
