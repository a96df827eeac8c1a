"""The vehicles' rates, their limits on time and distance, and the rules for the whole fleet."""


def add_rules(draft):
    _add_rates(draft)
    travel, tours = draft.travel, draft.tours
    route_s = {tour: tour.end - tour.start for tour in tours}
    travel_s = {tour: sum(travel.seconds(tour, leg) for leg in tour.legs) for tour in tours}
    if draft.uses("duration_limits"):
        _limit(draft, "max_route_duration_s", route_s, draft.slack)
        if draft.rng.random() < 0.5:
            _limit(draft, "max_travel_duration_s", travel_s, draft.slack)
    if draft.uses("soft_duration_limits"):
        _charge_overtime(draft, "route", route_s)
        if draft.rng.random() < 0.5:
            _charge_overtime(draft, "travel", travel_s)
    if draft.uses("distance_limits"):
        _limit_distances(draft)

    rules = {"global_start_time": 0, "global_end_time": draft.horizon}
    if draft.uses("max_active_vehicles"):
        rules["max_active_vehicles"] = sum(bool(tour.visits) for tour in tours)
    if draft.uses("global_duration"):
        rules["global_duration_cost_per_hour"] = draft.price(20, 200)
    draft.rows["global_rules"].append(rules)


def _add_rates(draft):
    rng = draft.rng
    rates = {"cost_per_kilometer": draft.price(0.3, 1.2)}
    if rng.random() < 0.8:
        rates["cost_per_hour"] = draft.price(15, 45)
    if rng.random() < 0.2:
        rates["cost_per_traveled_hour"] = draft.price(5, 20)
    # A courier is paid by the job, so the nearest one is the right one.
    if not draft.recipe.couriers and rng.random() < 0.7:
        rates["fixed_cost"] = draft.price(20, 150)
    for tour in draft.tours:
        factor = 1 if draft.recipe.is_fleet_uniform else rng.choice([0.8, 1, 1, 1.25])
        tour.row |= {name: round(rate * factor, 2) for name, rate in rates.items()}


def _limit(draft, column, needs, slack):
    for tour, limit in draft.limits(needs, slack).items():
        tour.row[column] = limit


def _charge_overtime(draft, name, durations):
    """From some share of the planted duration on, by the hour or by the squared hour."""
    linear = f"soft_max_{name}_duration_s", f"cost_per_{name}_hour_over"
    quadratic = f"quadratic_max_{name}_duration_s", f"cost_per_square_{name}_hour_over"
    for threshold, rate in draft.rng.sample([linear, quadratic], draft.rng.randint(1, 2)):
        share = draft.rng.uniform(0.6, 0.95)
        price = draft.price(5, 30)
        for tour, duration_s in draft.limits(durations, lambda: 0).items():
            tour.row |= {threshold: int(duration_s * share), rate: price}


def _limit_distances(draft):
    metres = {t: sum(draft.travel.metres(t, leg) for leg in t.legs) for t in draft.tours}
    speed = draft.recipe.meters_per_second
    _limit(draft, "max_distance_m", metres, lambda: draft.slack() * speed // 2)
    if draft.rng.random() < 0.5:
        share = draft.rng.uniform(0.6, 0.95)
        price = draft.price(0.2, 1.5)
        for tour in draft.tours:
            tour.row["soft_max_distance_m"] = int(tour.row["max_distance_m"] * share)
            tour.row["cost_per_kilometer_over"] = price
