"""Models whose best or feasible plans are known without the solver."""

from .exhaustive import Optimum, exhaustive_search
from .planted import planted_model
from .timetable import cheapest_timing
from .tiny import tiny_model

__all__ = ["Optimum", "cheapest_timing", "exhaustive_search", "planted_model", "tiny_model"]
