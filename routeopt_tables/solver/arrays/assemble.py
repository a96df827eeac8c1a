"""Put the problem together, and work out which features its search must pay for."""

import numpy as np

from ...model import Guidance, Model
from ...travel.legs import Legs
from ..kernels.data.problem import ANY_ORDER, FEATURES, ROUTE_TIME, Problem
from ..kernels.runtime.bundle import new_record
from ..params import ModelParams, SearchParams
from .columns import Array
from .fleet import is_binding, set_breaks, set_kinds, set_limits, vehicle_records
from .loads import Loads, has_load_intervals, has_shortfalls, needs_levels, set_loads
from .pins import bound_vehicles, set_pins
from .places import (
    has_depot_shortcuts,
    has_no_shortcuts,
    set_neighbours,
    set_places,
    spatial_order,
    typical_speed,
)
from .shipments import set_access, set_least_pay, set_types, shipment_records
from .transitions import keeps_triangle_inequality, set_transitions
from .visits import (
    order_precedences,
    set_extra_seconds,
    set_precedences,
    set_windows,
    visit_records,
)


def build_problem(
    model: Model, legs: Legs, guidance: Guidance, workers: int, params: SearchParams
) -> Problem:
    """The model must have a vehicle."""
    count = model["visit_requests"].height
    shipments = shipment_records(model, guidance.skipped)
    visits = visit_records(model, shipments)
    vehicles = vehicle_records(model, legs.vehicle_profile)
    gaps = set_windows(model, visits)
    breaks, frequencies = set_breaks(model, vehicles)
    set_pins(model, guidance, visits, shipments, vehicles, breaks)
    set_least_pay(shipments, visits, vehicles)
    order = spatial_order(legs)
    places = set_places(legs, visits, order, workers)
    speed = typical_speed(legs)
    loads = set_loads(model, visits, vehicles)
    limits = set_limits(model, vehicles)
    transitions, tiers = set_transitions(model, visits)
    extra_seconds = set_extra_seconds(model, visits, vehicles)
    vehicle_costs = set_access(model, shipments, bound_vehicles(guidance, visits))
    kind_starts, kind_members = set_kinds(
        vehicles,
        visits,
        {"gap": gaps, "break": breaks, "frequency": frequencies},
        [limits, loads.capacities, loads.load_limits, vehicle_costs.T],
    )
    precedences = set_precedences(model, visits, shipments)
    precedence_order = order_precedences(visits, precedences)
    kinds = len(kind_starts) - 1
    ranks = min(kinds, params.model.near_kinds) if kinds > params.model.few_kinds else 0
    problem = Problem(
        features=new_record(FEATURES),
        legs=places.legs,
        points=places.points,
        visits=visits,
        gaps=gaps,
        precedences=precedences,
        precedence_order=precedence_order,
        tied_visits=np.unique(precedences["partner"]),
        shipments=shipments,
        vehicles=vehicles,
        limits=limits,
        vehicle_costs=vehicle_costs,
        extra_seconds=extra_seconds,
        breaks=breaks,
        frequencies=frequencies,
        transitions=transitions,
        tiers=tiers,
        kind_starts=kind_starts,
        kind_members=kind_members,
        near_kinds=np.full((len(shipments), ranks), -1, np.int32),
        sweep=order.astype(np.int32),
        neighbours=np.zeros((count, min(count, params.model.neighbours)), np.int32),
        orderings=_orderings(visits, shipments, loads, legs, precedence_order),
        **loads._asdict(),
        **set_types(model, shipments)._asdict(),
    )
    problem.features.has_levels = needs_levels(loads, vehicles)
    problem.features.arc_speed = places.arc_speed
    _set_features(model, problem, places.longest, speed, params.model)
    problem.features.has_shortfalls = has_shortfalls(loads)
    problem.features.is_tiny = problem.features.stop_count <= params.tiny.stops
    problem.features.is_metric = has_no_shortcuts(
        legs, params.model.shortcut_ratio
    ) and keeps_triangle_inequality(transitions, visits)
    # Another shipment may be a shortcut, or bring the goods for this one, or take them off.
    problem.features.company_may_help = (
        problem.features.is_tiny
        or not problem.features.is_metric
        or has_depot_shortcuts(legs, params.model.shortcut_ratio)
        or has_load_intervals(loads)
    )
    set_neighbours(problem, speed, workers, params.neighbours)
    return problem


def adapted_params(problem: Problem, params: SearchParams) -> SearchParams:
    if problem.features.is_tiny:
        return params.for_tiny_model()
    return params.for_tight_model() if is_tight(problem, params) else params


def is_tight(problem: Problem, params: SearchParams) -> bool:
    features = problem.features
    has_ties = problem.vehicles["needs_exact_evaluation"].any() or features.has_shortfalls
    return bool(has_ties and features.visit_count <= params.tight.visits)


def _set_features(
    model: Model, p: Problem, longest: Array, speed: float, params: ModelParams
) -> None:
    features = p.features
    visits = p.visits
    vehicles = p.vehicles
    features.horizon = model.end - model.start
    features.visit_count = len(p.sweep)
    features.max_routes = model.global_rules["max_active_vehicles"] or len(vehicles)
    features.global_duration_rate = (
        model.global_rules["global_duration_cost_per_hour"] or 0
    ) / 3600
    features.has_transitions = not model["transition_attributes"].is_empty()
    features.has_extra_seconds = p.extra_seconds.any()
    features.has_visit_costs = p.vehicle_costs.any() or visits["cost"].any()
    features.has_gaps = len(p.gaps) > 0
    features.has_precedences = len(p.precedences) > 0
    features.has_types = p.incompatibilities.any() or len(p.requirements) > 0
    features.has_optional = p.shipments["penalty"].any()
    features.stop_count = len(p.shipments) + visits["is_paired"][p.shipments["first_pickup"]].sum()
    per_second = vehicles["per_meter"] * speed + vehicles["per_travel_second"]
    features.time_warp_rate = (
        params.time_warp_factor * (per_second + vehicles["per_second"]).mean() or 1e-3
    )

    is_soft = visits["early_rate"] + visits["late_rate"] > 0
    features.has_complex_windows = features.has_gaps or is_soft.any()
    is_timed_by_visits = (
        features.has_gaps or features.has_precedences or is_soft[: len(p.sweep)].any()
    )
    vehicles["needs_exact_evaluation"] = (
        is_timed_by_visits
        | features.has_types
        | (p.shipments["has_ride_limit"] | (p.shipments["locked_vehicle"] >= 0)).any()
        | is_soft[vehicles["start"]]
        | is_soft[vehicles["end"]]
        | (vehicles["first_break"] < vehicles["end_break"])
        | (vehicles["first_frequency"] < vehicles["end_frequency"])
        | (vehicles["unloading"] != ANY_ORDER)
        | vehicles["has_load_costs"]
    )
    near = params.near_if_exact if vehicles["needs_exact_evaluation"].any() else params.near
    features.near_count = min(near, p.neighbours.shape[1])
    features.has_segments = (
        features.global_duration_rate > 0
        or (vehicles["needs_exact_evaluation"] | (vehicles["per_second"] > 0)).any()
        or is_binding(p.limits[:, ROUTE_TIME]).any()
    )
    slowest = longest[visits["origin"]] * max(1.0, vehicles["multiple"].max()) + 1
    stays = visits["duration"] + float(p.extra_seconds.max()) + p.transitions["delay"].max()
    features.has_times = (
        features.has_segments
        or ((visits["earliest"] > 0) | (visits["latest"] < features.horizon)).any()
        or (slowest + stays).sum() > features.horizon
    )


def _orderings(visits: Array, shipments: Array, loads: Loads, legs: Legs, rules: Array) -> Array:
    """Ranks in [0, 1) to insert by. The first builds the first plan; repeats weigh more."""
    first, last = shipments["first_pickup"], shipments["end_visit"] - 1
    depots = np.unique(legs.vehicle_origin)[:50, None]
    remoteness = legs.duration_s[0, depots, legs.visit_destination[last]].min(axis=0)
    room = np.maximum(1, np.median(loads.capacities, axis=0))
    size = (np.abs(loads.demands[first]) / room).max(axis=1, initial=0)
    opens = np.maximum(visits["earliest"], visits["soft_earliest"])
    closes = np.minimum(visits["latest"], visits["soft_latest"])
    width = np.minimum((closes - opens)[first], (closes - opens)[last])
    keys = [-remoteness, -remoteness, remoteness]
    for key in (-size, -size, -size, -size, width, width, opens[first], -closes[last]):
        if len(key) and key.min() < key.max():
            keys.append(key)
    # A chain of precedence rules is easiest to build from its beginning.
    depth = np.zeros(len(visits))
    for before, after, _ in rules.tolist():
        depth[after] = max(depth[after], depth[before] + 1)
    if np.median(depth[last] if len(last) else 0) > 1:
        keys = [depth[last], depth[last], -depth[last], *keys]
    ranks = [np.searchsorted(np.sort(key), key) / max(1, len(key)) for key in keys]
    return np.array(ranks, np.float32)
