"""Time windows of visits, and of the vehicles' starts and ends."""

from .. import week
from ..draft import DAY, MINUTE
from ..timing import SCHOOL_BELL


def add_rules(draft):
    if draft.recipe.is_week:
        windows = _opening_hours(draft)
    elif draft.recipe.is_school_run:
        before_bell = {"earliest": SCHOOL_BELL - 15 * MINUTE, "latest": SCHOOL_BELL}
        windows = {visit: [before_bell] for visit in draft.visits if visit.kind == "delivery"}
    else:
        windows = _appointments(draft)
    # The alternatives that are not planted get the same windows, so that none stands out.
    for visit, own in windows.items():
        for alternative in visit.shipment.visits:
            if alternative.kind == visit.kind:
                draft.rows["visit_windows"] += [alternative.key | window for window in own]
    _add_shifts(draft)


def _opening_hours(draft):
    """Most customers are open on every day of the week, and some only on a few."""
    opens, closes = week.OPENING_HOURS
    every_day = range(week.days_of(draft.tours))
    choosy_share = draft.rng.choice([0, 0.15, 0.3])
    windows = {}
    for visit in draft.visits:
        days = every_day
        if draft.rng.random() < choosy_share:
            days = sorted({visit.start // DAY, draft.rng.choice(every_day)})
        windows[visit] = [{"earliest": d * DAY + opens, "latest": d * DAY + closes} for d in days]
    return windows


def _appointments(draft):
    visits = draft.visits
    if draft.recipe.replan == "goods_on_board":
        booked = [visit for visit in visits if visit.start >= draft.now]
        booked = [visit for visit in booked if draft.rng.random() < 0.8]
    else:
        booked = draft.some("windows", visits, most=0.9)
    windows = {visit: [draft.around(visit.start)] for visit in booked}
    for visit in draft.some("soft_windows", visits):
        hard = windows.get(visit, [{}])[0]
        windows[visit] = [hard | _soft_bounds(draft, visit.start, hard)]
    for visit in draft.some("several_windows", visits, most=0.4):
        windows[visit] = _several(draft, visit.start)
    return windows


def _soft_bounds(draft, time, hard):
    """Within the hard bounds. The plan itself misses some, and pays for that."""
    wished = draft.around(max(0, time + draft.slack() - draft.slack()))
    opens, closes = hard.get("earliest", 0), hard.get("latest", draft.horizon)
    earliest, latest = (min(max(bound, opens), closes) for bound in wished.values())
    early = {"soft_earliest": earliest, "cost_per_hour_early": draft.price(5, 60)}
    late = {"soft_latest": latest, "cost_per_hour_late": draft.price(10, 120)}
    return draft.rng.choice([early, late, early | late])


def _several(draft, time):
    windows = [draft.around(time)]
    for _ in range(draft.rng.randint(1, 2)):
        gap_s = draft.minutes(20, 90)
        width_s = draft.slack() + draft.slack()
        closes = windows[0]["earliest"] - gap_s
        if closes >= width_s and draft.rng.random() < 0.5:
            windows.insert(0, {"earliest": closes - width_s, "latest": closes})
        else:
            opens = windows[-1]["latest"] + gap_s
            windows.append({"earliest": opens, "latest": min(opens + width_s, draft.horizon)})
    return windows


def _add_shifts(draft):
    starts = {tour: {} for tour in draft.tours}
    ends = {tour: {} for tour in draft.tours}
    if draft.recipe.is_week:
        starts = {tour: {"earliest": week.START, "latest": week.START} for tour in draft.tours}
    if draft.uses("vehicle_windows"):
        shared = draft.around(draft.tours[0].start)
        latest_ends = draft.limits({tour: tour.end for tour in draft.tours}, draft.slack)
        has_latest_start = draft.rng.random() < 0.5
        for tour in draft.tours:
            window = shared if draft.recipe.is_fleet_uniform else draft.around(tour.start)
            starts[tour] = window if has_latest_start else {"earliest": window["earliest"]}
            ends[tour] = {"latest": latest_ends[tour]}
    for tour in draft.some("soft_vehicle_windows", draft.tours, most=1):
        starts[tour] = starts[tour] | _soft_bounds(draft, tour.start, starts[tour])
        ends[tour] = ends[tour] | _soft_bounds(draft, tour.end, ends[tour])
    for kind, windows in (("start", starts), ("end", ends)):
        for tour, window in windows.items():
            if window:
                tour.rows["vehicle_windows"].append({"kind": kind} | window)
