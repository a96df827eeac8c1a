"""Plan again from an earlier plan."""

from .driven_legs import keep_driven_legs
from .first_solution import no_worse_than_given
from .guidance import derive_guidance, injected_routes
from .stored_plan import replan

__all__ = [
    "derive_guidance",
    "injected_routes",
    "keep_driven_legs",
    "no_worse_than_given",
    "replan",
]
