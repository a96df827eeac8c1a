"""Models whose best or feasible plans are known without the solver."""

from .exhaustive import Optimum, exhaustive_search
from .timetable import cheapest_timing
from .tiny import tiny_model

__all__ = ["Optimum", "cheapest_timing", "exhaustive_search", "tiny_model"]
