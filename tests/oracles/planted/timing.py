"""Give the tours their times and their breaks."""

import math
from collections import deque
from dataclasses import dataclass

from . import week
from .draft import DAY, HOUR
from .travel import delay_s

SCHOOL_BELL = 3 * HOUR
_MOST_DAYS = 14


@dataclass(frozen=True)
class Chain:
    """Visits of several tours, each at least `offset_s` after the one before."""

    visits: list
    offset_s: int


class _Driver:
    """Drives one tour, a visit at a time, and takes each break when it falls due."""

    def __init__(self, draft, tour):
        self.draft = draft
        self.tour = tour
        self.time = tour.start
        self.tags = ()
        self.visits = deque(tour.visits)
        self.drives = deque(draft.travel.seconds(tour, leg) for leg in tour.legs)
        self.breaks = deque(self._due_breaks())

    def _due_breaks(self):
        draft, tour = self.draft, self.tour
        if draft.recipe.is_week:
            return week.breaks(_MOST_DAYS)
        if not (draft.uses("breaks") and tour.visits):
            return []
        work_s = sum(self.drives) + sum(map(tour.stay_s, tour.visits))
        count = 1 if work_s < 4 * HOUR else draft.rng.randint(1, 2)
        shares = [(number + draft.rng.uniform(0.8, 1.2)) / (count + 1) for number in range(count)]
        return [(tour.start + round(work_s * s), draft.rng.choice([900, 1800])) for s in shares]

    def arrival(self):
        return self.time + self.drives[0]

    def serve_next(self, not_before):
        visit = self.visits.popleft()
        if self.draft.uses("windows") and self.draft.rng.random() < 0.05:
            not_before = max(not_before, self.arrival() + self.draft.slack() // 2)
        stay_s = self.tour.stay_s(visit)
        visit.start = self._reach(visit.tags, stay_s, not_before)
        self.time = visit.start + stay_s
        self.tags = visit.tags

    def finish(self):
        self.tour.end = self._reach((), 0, 0)

    def _reach(self, tags, stay_s, not_before):
        """When the next stop can start, after every break that would fall due before its end."""
        is_week = self.draft.recipe.is_week
        drive_s = self.drives.popleft()
        delay = delay_s(self.draft, self.tags, tags)
        while True:
            start = max(self.time + drive_s + delay, not_before)
            if is_week and stay_s:
                start = max(start, start // DAY * DAY + week.OPENING_HOURS[0])
            if not self.breaks or start + stay_s <= self.breaks[0][0]:
                return start
            due, length = self.breaks.popleft()
            driven_s = min(drive_s, max(0, due - self.time))
            begins = due if is_week else self.time + driven_s
            self.tour.breaks.append((begins, length))
            drive_s -= driven_s
            self.time = begins + length


def time_tours(draft):
    rng, recipe = draft.rng, draft.recipe
    for tour in draft.tours:
        if recipe.is_week:
            tour.start = week.START
        else:
            tour.start = HOUR if recipe.is_fleet_uniform else draft.minutes(0, 120)
    waiting = list(draft.tours)
    while draft.uses("precedence_chains") and len(waiting) > 1:
        count = len(waiting) if len(waiting) <= 4 else rng.randint(2, 3)
        _drive_in_turns(draft, waiting[:count])
        waiting = waiting[count:]
        if not recipe.is_all_chained and rng.random() < 0.5:
            break
    for tour in waiting:
        driver = _Driver(draft, tour)
        while driver.visits:
            driver.serve_next(0)
        driver.finish()
    if recipe.is_school_run:
        for tour in draft.tours:
            _postpone(tour, SCHOOL_BELL - tour.visits[-1].start)
    if recipe.is_week:
        # Every vehicle takes the whole week's breaks, some of them after its route has ended.
        for tour in draft.tours:
            tour.breaks = week.breaks(week.days_of(draft.tours))
    draft.horizon = DAY * math.ceil((max(tour.end for tour in draft.tours) + 8 * HOUR) / DAY)


def _drive_in_turns(draft, tours):
    """Time tours together, with their visits in one chain: whoever arrives first goes next."""
    chain = Chain([], draft.minutes(2, 6))
    share = 1 if draft.recipe.is_all_chained else draft.rng.uniform(0.2, 0.6)
    drivers = [_Driver(draft, tour) for tour in tours]
    free_at = 0
    while busy := [driver for driver in drivers if driver.visits]:
        driver = min(busy, key=_Driver.arrival)
        visit = driver.visits[0]
        if draft.rng.random() < share:
            driver.serve_next(free_at)
            chain.visits.append(visit)
            free_at = visit.start + chain.offset_s
        else:
            driver.serve_next(0)
    for driver in drivers:
        driver.finish()
    draft.chains.append(chain)


def _postpone(tour, seconds):
    tour.start += seconds
    tour.end += seconds
    for visit in tour.visits:
        visit.start += seconds
