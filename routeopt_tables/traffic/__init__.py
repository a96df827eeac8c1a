"""Travel times that depend on the time of day.

The search knows one duration a leg, so it plans on the slowest traffic that the leg could meet.
Its routes are then driven through the real traffic, and retimed where that costs no more.
"""

from .driving import drive
from .planning import safe_legs
from .retiming import close_up
from .speeds import Speeds, speeds_of

__all__ = ["Speeds", "close_up", "drive", "safe_legs", "speeds_of"]
