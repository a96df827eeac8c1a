"""Google's Route Optimization API as tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError as InputError
    from .errors import RouteoptError as RouteoptError
    from .errors import RunError as RunError

# Each public name and its module, which is imported on first use to keep the command quick.
_EXPORTS = {
    "InputError": "errors",
    "RouteoptError": "errors",
    "RunError": "errors",
}

__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_EXPORTS[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(_EXPORTS)
