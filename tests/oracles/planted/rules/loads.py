"""Demands, and the limits and costs of carrying them."""

from itertools import accumulate


def add_rules(draft):
    if not draft.uses("loads"):
        return
    if draft.recipe.is_school_run:
        _add_limits(draft, "seats", _demands(draft, "seats", 1, 1))
        return
    is_distinct = draft.uses("distinct_goods")
    if is_distinct:
        draft.rows["load_types"].append({"load_type": "kg", "distinct_goods": True})
    demands = _demands(draft, "kg", 1, draft.rng.choice([9, 9, 40]))
    for visit in draft.some("visit_loads", draft.visits, most=0.3):
        extra = draft.rng.randint(1, 3)
        demands[visit] += extra
        draft.rows["load_demands"].append(visit.key | {"load_type": "kg", "load": extra})
    limits = _add_limits(draft, "kg", demands, is_distinct)
    for tour in draft.equipped("load_intervals"):
        limits[tour] |= _intervals(draft, _loads(tour, demands, is_distinct), limits[tour])
    for tour in draft.equipped("soft_loads"):
        limits[tour]["soft_max_load"] = round(limits[tour]["max_load"] * draft.rng.uniform(0.7, 1))
        limits[tour]["cost_per_unit_over"] = draft.price(0.5, 5)
    for tour in draft.equipped("load_costs"):
        limits[tour] |= _load_costs(draft, limits[tour]["max_load"])
    if draft.uses("several_loads"):
        for load_type in ["crates", "pallets"][: draft.rng.randint(1, 2)]:
            _add_limits(draft, load_type, _demands(draft, load_type, 0, 4))


def _demands(draft, load_type, least, most):
    """What each planted visit loads or unloads."""
    amounts = {shipment: draft.rng.randint(least, most) for shipment in draft.shipments}
    draft.rows["load_demands"] += [
        shipment.key | {"load_type": load_type, "load": amount}
        for shipment, amount in amounts.items()
    ]
    return {visit: amounts[visit.shipment] for visit in draft.visits}


def _loads(tour, demands, is_distinct):
    """The load on each leg."""
    changes = [demands[v] if v.kind == "pickup" else -demands[v] for v in tour.visits]
    start = -min(accumulate(changes, initial=0))
    if is_distinct:
        start = max(start, sum(demands[v] for v in tour.visits if v.shipment.boards < 0))
    return list(accumulate(changes, initial=start))


def _add_limits(draft, load_type, demands, is_distinct=False):
    """Returns each tour's new row of `load_limits`."""
    peaks = {tour: max(_loads(tour, demands, is_distinct)) for tour in draft.tours}
    most_room = 1 + round(max(peaks.values()) * draft.rng.uniform(0, 0.1))
    limits = {}
    for tour, capacity in draft.limits(peaks, lambda: draft.rng.randint(0, most_room)).items():
        limits[tour] = {"load_type": load_type, "max_load": capacity}
        tour.rows["load_limits"].append(limits[tour])
    return limits


def _intervals(draft, loads, limit):
    """It must leave about as full as planted, and come back about as empty."""
    rng, capacity = draft.rng, limit["max_load"]
    room = 2 + capacity // 25
    bounds = {
        "min_start_load": max(0, loads[0] - rng.randint(0, room)),
        "max_end_load": min(capacity, loads[-1] + rng.randint(0, room // 2)),
    }
    if rng.random() < 0.7:
        bounds["max_start_load"] = min(capacity, loads[0] + rng.randint(0, room))
    if rng.random() < 0.4:
        bounds["min_end_load"] = max(0, loads[-1] - rng.randint(0, room))
    return bounds


def _load_costs(draft, capacity):
    """A full vehicle pays about as much again as its own rates."""
    unit, full_rate = draft.rng.choice([("km", 0.5), ("hour", 20)])
    rate = full_rate / max(1, capacity)
    return {
        f"{unit}_load_threshold": round(capacity * draft.rng.uniform(0.3, 0.8)),
        f"cost_per_unit_{unit}_below": rate * draft.price(0.1, 0.6),
        f"cost_per_unit_{unit}_above": rate * draft.price(0.6, 2),
    }
