"""Plan again from an earlier plan."""

from .constrained_search import refuse_if_infeasible, solve_or_prove
from .driven_legs import keep_driven_legs
from .feasibility.errors import InfeasibleConstraintError, UndecidedConstraintError
from .feasibility.real_traffic import RealTraffic
from .first_solution import no_worse_than_given
from .guidance import derive_guidance, injected_routes
from .stored_plan import replan

__all__ = [
    "InfeasibleConstraintError",
    "RealTraffic",
    "UndecidedConstraintError",
    "derive_guidance",
    "injected_routes",
    "keep_driven_legs",
    "no_worse_than_given",
    "refuse_if_infeasible",
    "replan",
    "solve_or_prove",
]
