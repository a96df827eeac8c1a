"""Travel on OpenStreetMap's roads, through OSRM."""

from .addresses import without_secrets
from .source import RoadTravel

__all__ = ["RoadTravel", "without_secrets"]
