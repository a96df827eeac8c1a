"""The search, and the exact timetable of what it finds.

Numba takes a third of a second to import, so the names that need it are loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .options import PinnedRouteError, Progress, SearchOptions, SearchResult, usable_cores

if TYPE_CHECKING:
    from .compilation import is_compiled, warm_up
    from .search import solve

__all__ = [
    "PinnedRouteError",
    "Progress",
    "SearchOptions",
    "SearchResult",
    "is_compiled",
    "solve",
    "usable_cores",
    "warm_up",
]
_MODULES = {"is_compiled": "compilation", "warm_up": "compilation", "solve": "search"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
