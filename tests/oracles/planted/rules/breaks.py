"""Break requests, at about the planted hour or at any, and how often breaks must come."""

from .. import week


def add_rules(draft):
    for tour in draft.tours:
        for start, length in tour.breaks:
            duration_s = min(length, week.NIGHT_REST_S)
            if draft.uses("free_breaks"):
                window = {"earliest": 0, "latest": draft.horizon - duration_s}
            elif draft.recipe.is_week:
                window = {"earliest": start, "latest": start}
            else:
                window = draft.around(start)
            tour.rows["break_requests"].append(window | {"duration_s": duration_s})
    resting = [tour for tour in draft.tours if tour.breaks]
    if draft.recipe.is_week:
        for tour in resting:
            tour.rows["break_frequencies"] += week.FREQUENCIES
    elif draft.uses("break_frequencies"):
        stints = {tour: _longest_stint_s(tour) for tour in resting}
        for tour, interval_s in draft.limits(stints, draft.slack).items():
            shortest_s = min(length for _, length in tour.breaks)
            rule = {"min_break_s": shortest_s, "max_interval_s": max(1, interval_s)}
            tour.rows["break_frequencies"].append(rule)


def _longest_stint_s(tour):
    begins = [tour.start, *(start + length for start, length in tour.breaks)]
    ends = [*(start for start, _ in tour.breaks), tour.end]
    return max(end - begin for begin, end in zip(begins, ends, strict=True))
