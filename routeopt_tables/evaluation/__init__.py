"""From routes and times to a plan's tables, costs and broken rules.

This package shares no code with the search, so that each checks the other.
"""

from .plan import Evaluation, Evaluator, evaluate
from .skips import infeasible_shipments
from .tally import Violation

__all__ = ["Evaluation", "Evaluator", "Violation", "evaluate", "infeasible_shipments"]
