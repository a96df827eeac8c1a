"""The rules and costs of time and distance on one route."""

import math
from collections.abc import Sequence

from ..travel import UNREACHABLE_S
from .route import EvaluatedRoute, Transition
from .tally import HOUR_S, KILOMETER_M, clock
from .terms import Visit, Window
from .transitions import TransitionRules, tags_along

_VEHICLES = "model.vehicles"
ROUNDING_M = 1e-6  # Sums of the same legs in another order may differ by this much.


def check_windows(route: EvaluatedRoute) -> None:
    vehicle = route.vehicle
    timed = route.timed
    _check_window(
        route, vehicle.start_windows, timed.start, f"{_VEHICLES}.start_time_windows", "its start"
    )
    for visit, start in zip(route.visits, route.starts, strict=True):
        key = "model.shipments.pickups" if visit.is_pickup else "model.shipments.deliveries"
        route.tally.charge(f"{key}.cost", visit.cost)
        route.windows.append(
            _check_window(route, visit.windows, start, f"{key}.time_windows", visit)
        )
    _check_window(route, vehicle.end_windows, timed.end, f"{_VEHICLES}.end_time_windows", "its end")


def _check_window(
    route: EvaluatedRoute, windows: Sequence[Window], time: int, key: str, event: Visit | str
) -> Window | None:
    """Charge the soft bounds of the window that holds `time`, and return that window."""
    horizon = route.terms.horizon
    window = next((w for w in windows if w.earliest <= time <= w.latest), None)
    if window is not None:
        early_h, late_h = window.early_s(time) / HOUR_S, window.late_s(time) / HOUR_S
        charge = route.tally.charge
        charge(f"{key}.cost_per_hour_before_soft_start_time", window.cost_per_hour_early, early_h)
        charge(f"{key}.cost_per_hour_after_soft_end_time", window.cost_per_hour_late, late_h)
    in_horizon = horizon.earliest <= time <= horizon.latest
    if not in_horizon or (windows and window is None):
        name = event if isinstance(event, str) else event.name
        owner = None if isinstance(event, str) else event.shipment.id
        bounds = "its time windows" if in_horizon else "the global start and end times"
        route.tally.flag("time_window", f"{name} at {clock(time)} is outside {bounds}", owner)
    return window


def check_transitions(route: EvaluatedRoute, rules: TransitionRules) -> None:
    """Divide the time between stops into travel, breaks, delay and waiting."""
    vehicle = route.vehicle
    timed = route.timed
    tally = route.tally
    tags = tags_along(vehicle, route.visits)
    spans = zip([timed.start, *route.ends], [*route.starts, timed.end], strict=True)
    for number, ((start, end), (source, target)) in enumerate(zip(spans, tags, strict=True)):
        travel_s = route.legs.duration_s[number]
        distance_m = route.legs.distance_m[number]
        delay_s = rules.apply(source, target, distance_m, tally)
        break_s = 0
        for begins, length in timed.breaks:
            if start <= begins and begins + length <= end:
                break_s += length
                if begins + length > end - delay_s:
                    tally.flag("break", f"a break overlaps the delay of transition {number}")
        wait_s = end - start - travel_s - delay_s - break_s
        if travel_s == UNREACHABLE_S:
            tally.flag("unreachable", f"transition {number} cannot be travelled")
        elif wait_s < 0:
            problem = f"transition {number} needs {-wait_s} s more than the {end - start} s it has"
            route.overrun("travel_time", problem)
        transition = Transition(start, end, travel_s, wait_s, delay_s, break_s, distance_m)
        route.transitions.append(transition)


def check_breaks(route: EvaluatedRoute) -> None:
    timed = route.timed
    requests = route.vehicle.breaks
    flag = route.tally.flag
    if len(timed.breaks) != len(requests):
        flag("break", f"it takes {len(timed.breaks)} breaks instead of {len(requests)}")
    busy = [(timed.start,) * 2, *zip(route.starts, route.ends, strict=True), (timed.end,) * 2]
    previous_end = -math.inf
    for number, ((start, length), request) in enumerate(zip(timed.breaks, requests, strict=False)):
        if not request.earliest <= start <= request.latest:
            flag("break", f"break {number} at {clock(start)} is outside its window")
        if length < request.duration_s:
            flag("break", f"break {number} lasts {length} s, less than {request.duration_s} s")
        if start < previous_end:
            flag("break", f"break {number} starts before the previous one ends")
        if any(start < until and since < start + length for since, until in busy):
            flag("break", f"break {number} overlaps a visit, or the route's start or end")
        previous_end = start + length


def check_break_frequencies(route: EvaluatedRoute) -> None:
    """Only breaks that lie within the route and are long enough count."""
    timed = route.timed
    for rule in route.vehicle.break_frequencies:
        last_break_end = timed.start
        longest_s = 0
        for start, length in timed.breaks:
            is_within = timed.start <= start and start + length <= timed.end
            if is_within and length >= (rule["min_break_s"] or 0):
                longest_s = max(longest_s, start - last_break_end)
                last_break_end = start + length
        longest_s = max(longest_s, timed.end - last_break_end)
        if rule["max_interval_s"] is not None and longest_s > rule["max_interval_s"]:
            problem = f"it goes {longest_s} s with no break, over {rule['max_interval_s']} s"
            route.tally.flag("break_frequency", problem)


def check_totals(route: EvaluatedRoute) -> None:
    """The vehicle's rates, and its limits on duration, travel time and distance."""
    row = route.vehicle.row
    tally = route.tally
    travel_s = sum(route.legs.duration_s)
    distance_m = math.fsum(route.legs.distance_m)
    if route.visits:
        tally.charge(f"{_VEHICLES}.fixed_cost", row["fixed_cost"])
    tally.charge(f"{_VEHICLES}.cost_per_hour", row["cost_per_hour"], route.duration_s / HOUR_S)
    for name, amount in (
        ("cost_per_traveled_hour", travel_s / HOUR_S),
        ("cost_per_kilometer", distance_m / KILOMETER_M),
    ):
        tally.charge(f"{_VEHICLES}.{name}", row[name], amount)
    _limit_duration(route, "route", route.duration_s)
    _limit_duration(route, "travel", travel_s)
    limit_m = row["max_distance_m"]
    if limit_m is not None and distance_m > limit_m + ROUNDING_M:
        problem = f"it travels {distance_m:.1f} m, over its limit of {limit_m} m"
        route.overrun("distance_limit", problem)
    tally.charge(
        f"{_VEHICLES}.route_distance_limit.cost_per_kilometer_above_soft_max",
        row["cost_per_kilometer_over"],
        max(0, distance_m - (row["soft_max_distance_m"] or 0)) / KILOMETER_M,
    )


def _limit_duration(route: EvaluatedRoute, name: str, duration_s: int) -> None:
    row = route.vehicle.row
    tally = route.tally
    key = f"{_VEHICLES}.{name}_duration_limit"
    limit_s = row[f"max_{name}_duration_s"]
    if limit_s is not None and duration_s > limit_s:
        problem = f"its {name} duration is {duration_s} s, over its limit of {limit_s} s"
        flag = route.overrun if name == "travel" else tally.flag
        flag(f"{name}_duration_limit", problem)
    if (soft_s := row[f"soft_max_{name}_duration_s"]) is not None:
        hours = max(0, duration_s - soft_s) / HOUR_S
        rate = row[f"cost_per_{name}_hour_over"]
        tally.charge(f"{key}.cost_per_hour_after_soft_max", rate, hours)
    if (soft_s := row[f"quadratic_max_{name}_duration_s"]) is not None:
        hours = max(0, duration_s - soft_s) / HOUR_S
        rate = row[f"cost_per_square_{name}_hour_over"]
        tally.charge(f"{key}.cost_per_square_hour_after_quadratic_soft_max", rate, hours**2)
