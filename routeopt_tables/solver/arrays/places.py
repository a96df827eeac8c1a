"""Nearness: the order of places in memory, and the neighbours of each visit."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...travel.legs import Legs
from ..kernels.preparation import Packing, Ranking, pack_legs, rank_neighbours
from ..kernels.problem import LEG, Problem
from .columns import Array

_LEAF = 8


def spatial_order(legs: Legs) -> Array:
    """The visits, ordered so that near ones mostly lie together, by halving between far pairs."""
    profile = legs.vehicle_profile[0]
    origins, destinations = legs.visit_origin, legs.visit_destination

    def apart(pivot: int, group: Array) -> Array:
        cells = profile, origins[pivot], destinations[group]
        return legs.duration_s[cells] + 1e-3 * legs.distance_m[cells]

    order, ranges = np.arange(len(origins)), [(0, len(origins))]
    while ranges:
        first, end = ranges.pop()
        if end - first > _LEAF:
            group = order[first:end]
            from_one = apart(group[apart(group[0], group).argmax()], group)
            from_other = apart(group[from_one.argmax()], group)
            order[first:end] = group[np.argsort(from_other - from_one, kind="stable")]
            ranges += [(first, (first + end) // 2), ((first + end) // 2, end)]
    return order


def set_places(legs: Legs, visits: Array, order: Array, workers: int) -> tuple[Array, Array]:
    """Number the places in the visits' order. Returns the legs, and each origin's longest."""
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
    shape = len(legs.duration_s), len(places["origin"]), len(places["destination"])
    job = Packing(
        duration_s=np.require(legs.duration_s, requirements=["C", "W"]),
        distance_m=np.require(legs.distance_m, requirements=["C", "W"]),
        origins=places["origin"],
        destinations=places["destination"],
        legs=np.empty(shape, LEG),
        longest=np.zeros(shape[1], np.int32),
    )
    _in_parallel(lambda first, end: pack_legs(job, first, end), shape[1], workers)
    return job.legs, job.longest


def set_neighbours(problem: Problem, workers: int) -> None:
    vehicles, count = problem.vehicles, problem.features.visit_count
    per_meter = vehicles["per_meter"].mean()
    per_second = (vehicles["per_travel_second"] + vehicles["per_second"]).mean()
    if per_meter == 0 and per_second == 0:
        per_second = problem.features.strain_rate
    rates = np.array([per_meter, per_second, per_meter * typical_speed(problem.legs) + per_second])
    visits = problem.visits[:count]
    owners = problem.shipments[visits["shipment"]]
    mates = np.where(visits["is_pickup"], owners["first_delivery"], owners["first_pickup"])
    mates = np.where(visits["is_paired"], mates, np.arange(count)).astype(np.int32)

    def rank(first: int, end: int) -> None:
        job = Ranking(rates=rates, mates=mates, scores=np.zeros(problem.neighbours.shape[1]))
        rank_neighbours(problem, job, first, end)

    _in_parallel(rank, count, workers)


def typical_speed(legs: Array) -> float:
    """Metres a second, over a sample of the packed legs."""
    sample = legs[0, :: 1 + legs.shape[1] // 40, :: 1 + legs.shape[2] // 40]
    moving = sample[sample["seconds"] > 0]
    return float(np.median(moving["meters"] / moving["seconds"])) if len(moving) else 1.0


def has_no_shortcuts(p: Problem) -> bool:
    """Whether, in a sample, no leg is much longer than the way through a third visit."""
    if p.features.visit_count == 0:
        return True
    one, via, other = p.visits[
        np.random.default_rng(0).integers(p.features.visit_count, size=(3, 2000))
    ]
    direct, first, second = (
        p.legs[:, source["origin"], target["destination"]]
        for source, target in ((one, other), (one, via), (via, other))
    )
    return all(
        (direct[unit] <= 1.2 * (first[unit].astype(float) + second[unit]) + 2).all()
        for unit in ("seconds", "meters")
    )


def _in_parallel(work: Callable[[int, int], None], count: int, workers: int) -> None:
    if count < 1000 or workers == 1:
        return work(0, count)
    bounds = np.linspace(0, count, workers + 1).astype(int).tolist()
    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(work, bounds, bounds[1:]))
