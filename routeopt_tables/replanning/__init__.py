"""Plan again from an earlier plan."""

from .guidance import derive_guidance, injected_routes
from .stored_plan import replan

__all__ = ["derive_guidance", "injected_routes", "replan"]
