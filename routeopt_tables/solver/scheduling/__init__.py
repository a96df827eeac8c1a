"""The final times of a plan's routes."""

from .timetable import final_timetable, may_need_cp_sat

__all__ = ["final_timetable", "may_need_cp_sat"]
