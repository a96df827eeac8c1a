"""A plan for people: one HTML page that opens offline, or GeoJSON."""

from .geojson import to_geojson
from .html import to_html
from .scene import Scene

__all__ = ["Scene", "to_geojson", "to_html"]
