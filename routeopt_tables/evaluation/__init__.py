"""From routes and times to a plan's tables, costs and broken rules.

This package shares no code with the search, so that each checks the other.
"""

from .ledger import Violation
from .plan import Evaluation, Evaluator, evaluate
from .skips import infeasible_shipments

__all__ = ["Evaluation", "Evaluator", "Violation", "evaluate", "infeasible_shipments"]
