"""Nearness: the order of places in memory, and the neighbours of each visit."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ...travel.arcs import EARTH_RADIUS_M, ArcMatrix
from ...travel.legs import Legs
from ..kernels.data.problem import LEG, POINT, Problem
from ..kernels.preparation import (
    BLOCK,
    RATES,
    Packing,
    Ranking,
    pack_legs,
    rank_kinds,
    rank_neighbours,
)
from ..kernels.runtime.bundle import as_record, new_record
from ..params import NeighbourParams
from .columns import Array

_LEAF = 16
_SAMPLES = 2000


class Places(NamedTuple):
    """Either `legs`, or `points` and `arc_speed`. No leg from an origin outlasts its `longest`."""

    legs: Array
    points: Array
    arc_speed: float
    longest: Array


def spatial_order(legs: Legs) -> Array:
    """The visits, ordered so that near ones mostly lie together, by halving between far pairs."""
    profile = legs.vehicle_profile[0]
    origins, destinations = legs.visit_origin, legs.visit_destination

    def apart(pivot: int, group: Array) -> Array:
        cells = profile, origins[pivot], destinations[group]
        return legs.duration_s[cells] + 1e-3 * legs.distance_m[cells]

    order = np.arange(len(origins))
    ranges = [(0, len(origins))]
    while ranges:
        first, end = ranges.pop()
        if end - first > _LEAF:
            group = order[first:end]
            from_one = apart(group[apart(group[0], group).argmax()], group)
            from_other = apart(group[from_one.argmax()], group)
            order[first:end] = group[np.argsort(from_other - from_one, kind="stable")]
            ranges += [(first, (first + end) // 2), ((first + end) // 2, end)]
    return order


def set_places(legs: Legs, visits: Array, order: Array, workers: int) -> Places:
    """Give each node its origin and destination."""
    if isinstance(legs.duration_s, ArcMatrix) and isinstance(legs.distance_m, ArcMatrix):
        return _as_points(legs, legs.duration_s, visits)
    return _as_matrix(legs, visits, order, workers)


def _as_points(legs: Legs, durations: ArcMatrix, visits: Array) -> Places:
    visits["origin"] = np.append(legs.visit_origin, legs.vehicle_origin.repeat(2))
    visits["destination"] = np.append(legs.visit_destination, legs.vehicle_destination.repeat(2))
    points = np.zeros(durations.shape[1], POINT)
    points["x"], points["y"], points["z"] = durations.vectors
    points["radius"] = EARTH_RADIUS_M * durations.is_place
    # No arc is longer than the way through the first place.
    from_first = durations[0, 0, np.arange(len(points))] + 1.0
    speed = durations.meters_per_second or 0.0
    return Places(np.empty((0, 0, 0), LEG), points, speed, from_first + from_first.max())


def _as_matrix(legs: Legs, visits: Array, order: Array, workers: int) -> Places:
    """The places are numbered anew, in the visits' order."""
    places = {}
    for side, of_visits, of_vehicles in (
        ("origin", legs.visit_origin, legs.vehicle_origin),
        ("destination", legs.visit_destination, legs.vehicle_destination),
    ):
        met = np.concatenate([of_visits[order], of_vehicles])
        places[side] = met[np.sort(np.unique(met, return_index=True)[1])].astype(np.int64)
        numbers = np.zeros(met.max() + 1, np.int64)
        numbers[places[side]] = np.arange(len(places[side]))
        visits[side] = numbers[np.concatenate([of_visits, np.repeat(of_vehicles, 2)])]
    shape = legs.duration_s.shape[0], len(places["origin"]), len(places["destination"])
    job = Packing(
        duration_s=np.require(legs.duration_s, requirements=["C", "W"]),
        distance_m=np.require(legs.distance_m, requirements=["C", "W"]),
        origins=places["origin"],
        destinations=places["destination"],
        legs=np.empty(shape, LEG),
        longest=np.zeros(shape[1], np.int32),
    )
    _in_parallel(lambda first, end: pack_legs(job, first, end), shape[1], workers)
    return Places(job.legs, np.empty(0, POINT), 0.0, job.longest)


def set_neighbours(problem: Problem, speed: float, workers: int, params: NeighbourParams) -> None:
    vehicles = problem.vehicles
    count = problem.features.visit_count
    per_meter = vehicles["per_meter"].mean()
    per_second = (vehicles["per_travel_second"] + vehicles["per_second"]).mean()
    if per_meter == 0 and per_second == 0:
        per_second = problem.features.time_warp_rate
    rates = new_record(RATES)
    rates.per_meter = per_meter
    rates.per_travel_second = per_second
    rates.per_second_off = per_meter * speed + per_second
    visits = problem.visits[:count]
    owners = problem.shipments[visits["shipment"]]
    other_ends = np.where(visits["is_pickup"], owners["first_delivery"], owners["first_pickup"])
    other_ends = np.where(visits["is_paired"], other_ends, np.arange(count)).astype(np.int32)

    def new_job() -> Ranking:
        ranks = max(problem.neighbours.shape[1], problem.near_kinds.shape[1])
        radii = np.zeros(-(-count // BLOCK))
        return Ranking(
            params=as_record(params),
            rates=rates,
            other_ends=other_ends,
            radii=radii,
            scores=np.zeros(ranks),
        )

    _in_parallel(lambda first, end: rank_neighbours(problem, new_job(), first, end), count, workers)
    if problem.near_kinds.size:
        shipments = len(problem.shipments)
        _in_parallel(
            lambda first, end: rank_kinds(problem, new_job(), first, end), shipments, workers
        )


def typical_speed(legs: Legs) -> float:
    """Metres a second, over a sample of the legs."""
    origins = np.unique(np.append(legs.visit_origin, legs.vehicle_origin))
    ends = np.unique(np.append(legs.visit_destination, legs.vehicle_destination))
    sample = np.ix_(origins[:: 1 + len(origins) // 40], ends[:: 1 + len(ends) // 40])
    seconds, meters = (cells[0, *sample] for cells in (legs.duration_s, legs.distance_m))
    is_moving = seconds > 0
    return float(np.median(meters[is_moving] / seconds[is_moving])) if is_moving.any() else 1.0


def has_no_shortcuts(legs: Legs, ratio: float) -> bool:
    """Whether no leg of a sample is over `ratio` times as long as a detour by a third visit."""
    if len(legs.visit_origin) == 0:
        return True
    one, via, other = np.random.default_rng(0).integers(len(legs.visit_origin), size=(3, _SAMPLES))
    return not _has_shortcut(
        legs, legs.visit_origin[one], via, legs.visit_destination[other], ratio
    )


def has_depot_shortcuts(legs: Legs, ratio: float) -> bool:
    """The same for a sample of the legs from the vehicles' starts, and to their ends."""
    if len(legs.visit_origin) == 0:
        return False
    random = np.random.default_rng(0)
    via, visit = random.integers(len(legs.visit_origin), size=(2, _SAMPLES))
    v = random.integers(len(legs.vehicle_origin), size=_SAMPLES)
    origins = np.append(legs.vehicle_origin[v], legs.visit_origin[visit])
    destinations = np.append(legs.visit_destination[visit], legs.vehicle_destination[v])
    return _has_shortcut(legs, origins, np.tile(via, 2), destinations, ratio)


def _has_shortcut(
    legs: Legs, origins: Array, via: Array, destinations: Array, ratio: float
) -> bool:
    profiles = np.arange(legs.duration_s.shape[0])[:, None]
    for cells in (legs.duration_s, legs.distance_m):
        detour = cells[profiles, origins, legs.visit_destination[via]].astype(float)
        detour += cells[profiles, legs.visit_origin[via], destinations]
        if (cells[profiles, origins, destinations] > ratio * detour + 2).any():
            return True
    return False


def _in_parallel(work: Callable[[int, int], None], count: int, workers: int) -> None:
    if count < 1000 or workers == 1:
        return work(0, count)
    bounds = np.linspace(0, count, workers + 1).astype(int).tolist()
    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(work, bounds, bounds[1:]))
