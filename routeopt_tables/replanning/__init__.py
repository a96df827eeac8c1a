"""Plan again from an earlier plan."""

from .first_solution import no_worse_than_given
from .guidance import derive_guidance, injected_routes
from .stored_plan import replan

__all__ = ["derive_guidance", "injected_routes", "no_worse_than_given", "replan"]
