"""The rules of time and distance, as constraints."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from ortools.sat.python import cp_model

from ....evaluation.rides import ride_limit_s
from ....evaluation.terms import BreakRequest, Row, Visit, Window
from ....validation import Conflict
from ..arcs import Arcs
from .constraints import BoolTerm, Expression
from .sequence import Node, RouteVariables

_Stop = tuple[RouteVariables, Visit, Node]

# Distances are rounded down to this unit, which can only loosen a limit.
_UNITS_PER_M = 1000
_LONGEST_LEG_M = 1e9


def add_times(route: RouteVariables) -> None:
    _add_windows(route)
    break_s = _add_breaks(route)
    for source, target, is_used, cost in route.arcs:
        busy_s = source.stay_s + cost.transit_s + cost.delay_s + sum(break_s[source])
        route.cp.add(target.time >= source.time + busy_s).only_enforce_if(is_used)
    for rule in route.vehicle.break_frequencies:
        _add_break_frequency(route, rule)


def _add_windows(route: RouteVariables) -> None:
    obligations = route.obligations
    fixed_times = dict(zip([*route.fixed, route.end], route.part.times, strict=True))
    now = obligations.guidance.not_before
    for node, own_windows in [
        (route.start, route.vehicle.start_windows),
        *((node, visit.windows) for visit, node in route.visits),
        (route.end, route.vehicle.end_windows),
    ]:
        windows = obligations.windows(own_windows)
        conflict = partial(route.words.window, node.event, windows)
        _keep_within(route, node.time, windows, node.is_made, conflict)
        if (fixed := fixed_times.get(node)) is not None:
            route.cp.add(node.time == fixed - route.zero)
        elif now is not None and node is not route.end:
            route.cp.add(node.time >= now - route.zero).only_enforce_if(node.is_made)


def _keep_within(
    route: RouteVariables,
    time: Expression,
    windows: Sequence[Window | BreakRequest],
    is_binding: BoolTerm,
    conflict: Callable[[int], Conflict],
) -> None:
    """Only lateness is elastic, since an event with a free time can always wait."""
    spans = [[window.earliest - route.zero, window.latest - route.zero] for window in windows]
    late_s = route.constraints.excess(
        route.last_time, lambda _, values: conflict(route.zero + values(time))
    )
    domain = cp_model.Domain.from_intervals(spans)
    route.cp.add_linear_expression_in_domain(time - late_s, domain).only_enforce_if(is_binding)


def _add_breaks(route: RouteVariables) -> dict[Node, list[Expression]]:
    """Put each break on one leg, or before or after the route. Returns the lengths by leg."""
    cp = route.cp
    constraints = route.constraints
    lengths: dict[Node, list[Expression]] = defaultdict(list)
    if not route.part.breaks:
        return lengths
    # When the delay of the leg from each stop begins. No break may overlap it.
    due = {node: constraints.number(0, route.last_time) for node in route.nodes[:-1]}
    for source, target, is_used, cost in route.arcs:
        cp.add(due[source] <= target.time - cost.delay_s).only_enforce_if(is_used)
    for number, request in enumerate(route.part.breaks):
        start, end = _add_break(route, number, request)
        is_before, is_after = constraints.flag(), constraints.flag()
        cp.add(end <= route.start.time).only_enforce_if(is_before)
        cp.add(start >= route.end.time).only_enforce_if(is_after)
        is_on_leg = {node: constraints.flag() for node in due}
        cp.add_exactly_one(is_before, is_after, *is_on_leg.values())
        for node, is_here in is_on_leg.items():
            cp.add_implication(is_here, node.is_made)
            cp.add(start >= node.time + node.stay_s).only_enforce_if(is_here)
            cp.add(end <= due[node]).only_enforce_if(is_here)
            length = request.duration_s * is_here
            if route.vehicle.break_frequencies:
                length = constraints.number(0, route.last_time)
                cp.add(length >= end - start).only_enforce_if(is_here)
                cp.add(length >= request.duration_s * is_here)
            lengths[node].append(length)
    return lengths


def _add_break(
    route: RouteVariables, number: int, request: BreakRequest
) -> tuple[Expression, Expression]:
    """Only a frequency rule can make it worth taking a break for longer than is asked."""
    start = route.constraints.number(0, route.last_time)
    end = start + request.duration_s
    if route.vehicle.break_frequencies:
        route.constraints.has_free_lengths = True
        end = route.constraints.number(0, 2 * route.last_time)
        route.cp.add(end >= start + request.duration_s)
    _keep_within(route, start, [request], True, partial(route.words.break_window, number, request))
    if route.breaks:
        route.cp.add(start >= route.breaks[-1][1])
    route.breaks.append((start, end))
    return start, end


def _add_break_frequency(route: RouteVariables, rule: Row) -> None:
    cp = route.cp
    over_s = route.constraints.excess(
        route.last_time, lambda amount, _: route.words.break_frequency(rule, amount)
    )
    longest_s = rule["max_interval_s"] + over_s
    last_break_end = route.start.time
    for start, end in route.breaks:
        counts = route.constraints.flag()
        next_break_end = route.constraints.number(0, route.last_time)
        for holds in (
            start >= route.start.time,
            end <= route.end.time,
            end - start >= (rule["min_break_s"] or 0),
            start - last_break_end <= longest_s,
            next_break_end <= end,
        ):
            cp.add(holds).only_enforce_if(counts)
        cp.add(next_break_end <= last_break_end).only_enforce_if(~counts)
        last_break_end = next_break_end
    cp.add(route.end.time - last_break_end <= longest_s)


def needless_time(route: RouteVariables) -> Expression:
    """An objective: move injected breaks least, then make visits early but start late."""
    objective = 2 * sum(node.time for node in route.nodes[1:]) - route.start.time
    for (start, _), (given, _) in zip(route.breaks, route.part.pin.route.breaks, strict=False):
        given_start = min(max(0, given - route.zero), route.last_time)
        moved_s = route.constraints.number(0, route.last_time)
        route.cp.add_abs_equality(moved_s, start - given_start)
        objective += 2 * len(route.nodes) * moved_s
    return objective + sum(end - start for start, end in route.breaks)


def add_totals(route: RouteVariables) -> None:
    _limit_duration(route, "route", route.end.time - route.start.time)
    _limit_duration(route, "travel", sum(arc.cost.travel_s * arc.is_used for arc in route.arcs))
    _limit_distance(route)


def _limit_duration(route: RouteVariables, kind: str, total_s: Expression) -> None:
    if (limit_s := route.vehicle.row[f"max_{kind}_duration_s"]) is not None:
        over_s = route.constraints.excess(
            route.last_time, lambda amount, _: route.words.duration_limit(kind, amount)
        )
        route.cp.add(total_s <= limit_s + over_s)


def _limit_distance(route: RouteVariables) -> None:
    lengths = [int(min(arc.cost.distance_m, _LONGEST_LEG_M) * _UNITS_PER_M) for arc in route.arcs]
    limit_m = route.vehicle.row["max_distance_m"]
    if limit_m is not None and limit_m * _UNITS_PER_M < sum(lengths):
        over_m = route.constraints.excess(
            math.ceil(sum(lengths) / _UNITS_PER_M),
            lambda amount, _: route.words.distance_limit(amount),
        )
        total = sum(length * arc.is_used for length, arc in zip(lengths, route.arcs, strict=True))
        route.cp.add(total <= (limit_m + over_m) * _UNITS_PER_M)


def _visits_by_event(route: RouteVariables) -> dict[tuple[int, bool], list[tuple[Visit, Node]]]:
    """The alternatives, keyed by their shipment and by whether they are its delivery."""
    events = defaultdict(list)
    for visit, node in route.visits:
        events[visit.shipment.index, not visit.is_pickup].append((visit, node))
    return events


def add_ride_limits(route: RouteVariables) -> None:
    events = _visits_by_event(route)
    direct = Arcs(route.obligations, route.vehicle, route.obligations.legs).direct
    for index, ride in route.rides.items():
        for (pickup, boards), (delivery, alights) in product(
            events[index, False], events[index, True]
        ):
            [leg] = direct(pickup.index, [delivery.index])
            limit_s = ride_limit_s(ride.shipment, leg.travel_s)
            if limit_s < route.last_time:
                _limit_ride(route, boards, alights, delivery, int(limit_s))


def _limit_ride(
    route: RouteVariables, boards: Node, alights: Node, delivery: Visit, limit_s: int
) -> None:
    over_s = route.constraints.excess(
        route.last_time, lambda amount, _: route.words.ride_limit(delivery, limit_s, amount)
    )
    is_short_enough = route.cp.add(alights.time - boards.time <= limit_s + over_s)
    is_short_enough.only_enforce_if(boards.is_made, alights.is_made)


def add_precedence(routes: Sequence[RouteVariables]) -> None:
    events: dict[tuple[int, bool], list[_Stop]] = defaultdict(list)
    for route in routes:
        for key, alternatives in _visits_by_event(route).items():
            events[key] += [(route, visit, node) for visit, node in alternatives]
    for rule in routes[0].obligations.terms.precedence_rules:
        firsts, seconds = (
            events[rule[f"{side}_shipment_index"], bool(rule[f"{side}_is_delivery"])]
            for side in ("first", "second")
        )
        for first, second in product(firsts, seconds):
            _add_offset(first, second, rule["offset_s"] or 0)


def _add_offset(first: _Stop, second: _Stop, offset_s: int) -> None:
    _, first_visit, earlier = first
    route, second_visit, later = second
    lacking_s = route.constraints.excess(
        route.last_time + abs(offset_s),
        lambda amount, _: route.words.precedence(first_visit, second_visit, offset_s, amount),
    )
    is_late_enough = route.cp.add(later.time + lacking_s >= earlier.time + offset_s)
    is_late_enough.only_enforce_if(earlier.is_made, later.is_made)
