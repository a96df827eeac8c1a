"""An earlier plan as an injected constraint. Up to the present moment it is the planted plan.

What follows is relaxed, so it may be anything. Here it is what a dispatcher who knew nothing of
today's rules would have planned: always on to the nearest visit.
"""

import math

_CONSTRAINT = {"purpose": "constraint"}


def choose_present(draft):
    """A moment in the first part of the day, at which some vehicle is under way."""
    rng = draft.rng
    if draft.recipe.replan == "relaxed_fleet" and rng.random() < 0.5:
        draft.now = 0
        return
    tour = max(draft.tours, key=lambda tour: len(tour.visits))
    on_road = [visit for visit in tour.visits if visit.duration_s]
    draft.now = rng.choice(on_road[: 1 + len(on_road) // 3]).start + 1


def inject_earlier_plan(draft):
    rng, now = draft.rng, draft.now
    is_fleet_relaxed = draft.recipe.replan == "relaxed_fleet"
    spares = list(draft.spares) if is_fleet_relaxed else []
    for tour in sorted(draft.tours, key=lambda tour: -len(tour.visits)):
        past = [visit for visit in tour.visits if visit.start < now]
        begun = {visit.shipment for visit in past}
        movable = [shipment for shipment in tour.shipments if shipment not in begun]
        elsewhere = {s for s in movable if s.is_new or rng.random() < 0.1}
        movable = [s for s in movable if not s.is_new and "allowed_vehicles" not in s.row]
        if spares and movable:
            moved = movable[len(movable) // 2 :]
            _inject(draft, spares.pop(), [], [v for v in tour.visits if v.shipment in moved])
            elsewhere.update(moved)
        future = [v for v in tour.visits[len(past) :] if v.shipment not in elsewhere]
        _inject(draft, tour, past, future)

    level = "RELAX_ALL_AFTER_THRESHOLD"
    if not is_fleet_relaxed and rng.random() < 0.25:
        level = "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD"
    draft.rows["relaxations"].append({"level": level, "threshold_time": now})
    if rng.random() < 0.5:
        draft.rows["request_options"].append({"not_before": now})


def _inject(draft, tour, past, future):
    if not (past or future):
        return
    key = _CONSTRAINT | {"vehicle_id": tour.vehicle_id}
    start = tour.start if tour in draft.tours else draft.now
    starts = {visit: visit.start for visit in past}
    here = past[-1].origin if past else tour.start_place
    time = past[-1].start + tour.stay_s(past[-1]) if past else start
    for visit in _nearest_first(draft, here, future):
        starts[visit] = max(draft.now, time + _drive_s(draft, tour, (here, visit.place)))
        here = visit.origin
        time = starts[visit] + tour.stay_s(visit)
    end = max(draft.now, time + _drive_s(draft, tour, (here, tour.end_place)))
    if tour in draft.tours and tour.end < draft.now:
        end = tour.end
    draft.rows["injected_routes"].append(key | {"start_time": start, "end_time": end})
    draft.rows["injected_visits"] += [
        key | visit.key | {"start_time": begins} for visit, begins in starts.items()
    ]
    draft.rows["injected_breaks"] += [
        key | {"start_time": begins, "duration_s": length} for begins, length in tour.breaks
    ]


def _drive_s(draft, tour, leg):
    """The earlier plan knew of no closed leg."""
    return round(draft.travel.metres(tour, leg) / draft.recipe.meters_per_second)


def _nearest_first(draft, place, visits):
    left = list(visits)
    while left:
        not_loaded = {visit.shipment for visit in left if visit.kind == "pickup"}
        ready = [v for v in left if v.kind == "pickup" or v.shipment not in not_loaded]
        here = draft.points[ready[0].place if place is None else place]
        visit = min(ready, key=lambda visit: math.dist(here, draft.points[visit.place]))
        left.remove(visit)
        place = visit.origin
        yield visit
