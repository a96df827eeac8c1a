"""Tightly constrained models, each built around a plan that is known to serve every shipment.

`recipes` chooses a model's rules, `tours` draws the plan on a map, and `timing` gives it times.
The modules of `rules` then write each rule so that the plan keeps it with little to spare.
"""

from .loosening import LOOSENINGS, loosened
from .model import LARGEST, SMALLEST, Planted, kind_of, planted, size_of
from .recipes import KINDS, RULES

__all__ = [
    "KINDS",
    "LARGEST",
    "LOOSENINGS",
    "RULES",
    "SMALLEST",
    "Planted",
    "kind_of",
    "loosened",
    "planted",
    "size_of",
]
