"""The search, and the exact timetable of what it finds."""

from .options import PinnedRouteError, Progress, SearchOptions, SearchResult

__all__ = ["PinnedRouteError", "Progress", "SearchOptions", "SearchResult"]
