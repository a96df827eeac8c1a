"""What runs the library: Dagster definitions and the `routeopt` command."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .factory import build_definitions as build_definitions

__all__ = ["build_definitions"]


def __getattr__(name: str) -> Any:
    """Import Dagster on first use only, as the command lives in this package too."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .factory import build_definitions

    return build_definitions
