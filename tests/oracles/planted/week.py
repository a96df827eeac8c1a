"""The working day of a tour that lasts several days. Times count from 07:00 on the first."""

from .draft import DAY, HOUR, MINUTE

START = 30 * MINUTE
OPENING_HOURS = (1 * HOUR, 10 * HOUR)
LUNCH_S = 45 * MINUTE
NIGHT_REST_S = 11 * HOUR
_STINT_S = 270 * MINUTE
_WORKING_DAY_S = 2 * _STINT_S + LUNCH_S
FREQUENCIES = (
    {"min_break_s": LUNCH_S, "max_interval_s": _STINT_S},
    {"min_break_s": NIGHT_REST_S, "max_interval_s": _WORKING_DAY_S},
)


def breaks(days):
    """The start and the length of each lunch, and of each night between two days."""
    lunch = (START + _STINT_S, LUNCH_S)
    night = (START + _WORKING_DAY_S, DAY - _WORKING_DAY_S)
    every = [(day * DAY + start, length) for day in range(days) for start, length in (lunch, night)]
    return every[:-1]


def days_of(tours):
    return max(tour.end for tour in tours) // DAY + 1
