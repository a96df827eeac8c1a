"""Plan again from an earlier plan."""

from .guidance import derive_guidance, injected_routes

__all__ = ["derive_guidance", "injected_routes"]
