"""Put the problem together, and work out which features its search must pay for."""

import numpy as np

from ...model import Guidance, Model
from ...travel.legs import Legs
from ..kernels.bundle import new_record
from ..kernels.problem import ANY_ORDER, FEATURES, ROUTE_TIME, Problem
from .columns import Array
from .effects import cannot_be_dodged, set_effects
from .fleet import is_binding, set_breaks, set_kinds, set_limits, vehicle_records
from .loads import Loads, needs_levels, set_loads
from .pins import bound_vehicles, set_pins
from .places import has_no_shortcuts, set_neighbours, set_places, spatial_order, typical_speed
from .shipments import set_access, set_least_pay, set_types, shipment_records
from .visits import set_extra_seconds, set_links, set_windows, visit_records

_NEIGHBOURS = 128
_TINY_STOPS = 12
# Where each insertion is priced in full, a wider screen adds little to its cost.
_NEAR, _NEAR_IF_PRICED = 24, 48


def build_problem(model: Model, legs: Legs, guidance: Guidance, workers: int) -> Problem:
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
    places, speed = set_places(legs, visits, order, workers), typical_speed(legs)
    loads, limits = set_loads(model, visits, vehicles), set_limits(model, vehicles)
    effects, kinks = set_effects(model, visits)
    extra_seconds = set_extra_seconds(model, visits, vehicles)
    surcharges = set_access(model, shipments, bound_vehicles(guidance, visits))
    kind_starts, kind_members = set_kinds(
        vehicles,
        visits,
        {"gap": gaps, "break": breaks, "frequency": frequencies},
        [limits, loads.capacities, loads.load_limits, surcharges.T],
    )
    problem = Problem(
        features=new_record(FEATURES),
        legs=places.legs,
        points=places.points,
        visits=visits,
        gaps=gaps,
        links=set_links(model, visits, shipments),
        shipments=shipments,
        vehicles=vehicles,
        limits=limits,
        surcharges=surcharges,
        extra_seconds=extra_seconds,
        breaks=breaks,
        frequencies=frequencies,
        effects=effects,
        kinks=kinks,
        kind_starts=kind_starts,
        kind_members=kind_members,
        sweep=order.astype(np.int32),
        neighbours=np.zeros((count, min(count, _NEIGHBOURS)), np.int32),
        orderings=_orderings(visits, shipments, loads, legs),
        **loads._asdict(),
        **set_types(model, shipments)._asdict(),
    )
    problem.features.has_levels = needs_levels(loads, vehicles)
    problem.features.arc_speed = places.arc_speed
    _set_features(model, problem, places.longest, speed)
    problem.features.is_metric = has_no_shortcuts(legs) and cannot_be_dodged(effects, visits)
    set_neighbours(problem, speed, workers)
    return problem


def _set_features(model: Model, p: Problem, longest: Array, speed: float) -> None:
    features, visits, vehicles = p.features, p.visits, p.vehicles
    features.horizon, features.visit_count = model.end - model.start, len(p.sweep)
    features.span_rate = (model.global_rules["global_duration_cost_per_hour"] or 0) / 3600
    features.has_effects = not model["transition_attributes"].is_empty()
    features.has_extra_seconds = p.extra_seconds.any()
    features.has_surcharges = p.surcharges.any() or visits["cost"].any()
    features.has_gaps, features.has_links = len(p.gaps) > 0, len(p.links) > 0
    features.has_types = p.clashes.any() or len(p.needs) > 0
    features.has_optional = p.shipments["penalty"].any()
    features.stop_count = len(p.shipments) + visits["is_paired"][p.shipments["first_pickup"]].sum()
    features.is_tiny = features.stop_count <= _TINY_STOPS
    per_second = vehicles["per_meter"] * speed + vehicles["per_travel_second"]
    features.strain_rate = 3 * (per_second + vehicles["per_second"]).mean() or 1e-3

    is_soft = visits["early_rate"] + visits["late_rate"] > 0
    features.has_fine_windows = features.has_gaps or is_soft.any()
    is_timed_by_visits = features.has_gaps or features.has_links or is_soft[: len(p.sweep)].any()
    vehicles["is_priced"] = (
        is_timed_by_visits
        | features.has_types
        | (p.shipments["has_ride_limit"] | (p.shipments["anchor"] >= 0)).any()
        | is_soft[vehicles["start"]]
        | is_soft[vehicles["end"]]
        | (vehicles["first_break"] < vehicles["end_break"])
        | (vehicles["first_frequency"] < vehicles["end_frequency"])
        | (vehicles["unloading"] != ANY_ORDER)
        | vehicles["has_load_costs"]
    )
    near = _NEAR_IF_PRICED if vehicles["is_priced"].any() else _NEAR
    features.near_count = min(near, p.neighbours.shape[1])
    features.has_guides = (
        features.span_rate > 0
        or (vehicles["is_priced"] | (vehicles["per_second"] > 0)).any()
        or is_binding(p.limits[:, ROUTE_TIME]).any()
    )
    slowest = longest[visits["origin"]] * max(1.0, vehicles["multiple"].max()) + 1
    stays = visits["duration"] + float(p.extra_seconds.max()) + p.effects["delay"].max()
    features.has_times = (
        features.has_guides
        or ((visits["earliest"] > 0) | (visits["latest"] < features.horizon)).any()
        or (slowest + stays).sum() > features.horizon
    )


def _orderings(visits: Array, shipments: Array, loads: Loads, legs: Legs) -> Array:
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
    ranks = [np.searchsorted(np.sort(key), key) / max(1, len(key)) for key in keys]
    return np.array(ranks, np.float32)
