"""Travel times that depend on the time of day.

The search uses one duration for each leg, so it plans with the slowest traffic that the leg could
meet. Its routes are then timed again with the speeds at the hours when they are driven, where that
costs no more.
"""

from .driving import drive
from .planning import safe_legs
from .retiming import retime
from .speeds import Speeds, speeds_of

__all__ = ["Speeds", "drive", "retime", "safe_legs", "speeds_of"]
