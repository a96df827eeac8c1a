"""Google's Route Optimization API as tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import check_response as check_response
    from .api import optimize_tours as optimize_tours
    from .api import request_to_tables as request_to_tables
    from .errors import InputError as InputError
    from .errors import RouteoptError as RouteoptError
    from .errors import RunError as RunError
    from .frames import plan_routes as plan_routes
    from .plan import Plan as Plan
    from .travel import GeodesicTravel as GeodesicTravel
    from .travel.roads import RoadTravel as RoadTravel
    from .validation import ValidationError as ValidationError

# Each public name and its module, which is imported on first use to keep the command quick.
_EXPORTS = {
    "InputError": "errors",
    "GeodesicTravel": "travel",
    "RoadTravel": "travel.roads",
    "RouteoptError": "errors",
    "RunError": "errors",
    "Plan": "plan",
    "ValidationError": "validation",
    "check_response": "api",
    "optimize_tours": "api",
    "plan_routes": "frames",
    "request_to_tables": "api",
}

__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_EXPORTS[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(_EXPORTS)
