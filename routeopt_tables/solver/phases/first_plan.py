"""The plan from which the search starts: injected routes, then all else that fits."""

from typing import NamedTuple

import numpy as np

from ...model import Guidance, TimedRoute
from ..kernels import tasks
from ..kernels.data.problem import Problem
from ..options import PinnedRouteError
from ..saved_solution import SavedSolution, best_of
from ..worker import Worker
from ..worker_pool import WorkerPool


class FirstPlan(NamedTuple):
    best: SavedSolution  # the full solution, or the given one if that is cheaper
    route_count: int  # of the full one
    was_cut_short: bool


def build_first_plan(pool: WorkerPool, guidance: Guidance, origin: int) -> FirstPlan:
    """Leave a full solution in the lead worker. `origin` is the start of the horizon."""
    pool.time.allow_first_plan(len(pool.problem.shipments))
    (found,) = pool.run(
        lambda worker: _construct(worker, guidance, origin, pool.params.work.repair), [pool.lead]
    )
    best = best_of(found)
    skips_some = best.score.skipped_mandatory > 0 or best.score.penalty > 0
    return FirstPlan(best, found[-1].route_count, pool.was_halted and skips_some)


def _construct(
    worker: Worker, guidance: Guidance, origin: int, repair_work: int
) -> list[SavedSolution]:
    """The given solution, once it is feasible, and the full one that grows from it."""
    # That a shipment does not fill a vehicle by itself is no sign that it cannot be served.
    worker.search.round.prices_shortfall = worker.problem.features.has_shortfalls
    worker.perform(tasks.RESET)
    worker.search.round.prices_shortfall = False
    _load(worker, guidance, origin)
    worker.search.round.work_limit = worker.search.counters.work + repair_work
    worker.perform(tasks.REPAIR)
    if infeasible := _infeasible_vehicles(worker):
        raise PinnedRouteError(infeasible)
    given = worker.current()
    worker.perform(tasks.CONSTRUCT)
    if _infeasible_vehicles(worker):
        worker.restore(given.arrays)
    return [given, worker.current()]


def _given_routes(p: Problem, guidance: Guidance) -> list[TimedRoute]:
    """Each vehicle's hint or pinned route. A hint must begin with the locked visits."""
    pinned = {pin.route.vehicle: pin.route for pin in guidance.pinned}
    routes = []
    for hint in guidance.first_solution:
        visits = pinned[hint.vehicle].visits if hint.vehicle in pinned else ()
        locked = [visit for visit in visits if p.visits["is_locked"][visit]]
        if list(hint.visits[: len(locked)]) == locked:
            routes.append(hint)
            pinned.pop(hint.vehicle, None)
    return [*routes, *pinned.values()]


def _load(worker: Worker, guidance: Guidance, origin: int) -> None:
    p = worker.problem
    owners = p.visits["shipment"]
    routes = _given_routes(p, guidance)
    # A shipment that two routes list goes to the first, unless a pin has locked it on another.
    carrier = {
        owners[visit]: pin.route.vehicle
        for pin in guidance.pinned
        for visit in pin.route.visits
        if p.visits["is_locked"][visit]
    }
    loadable = {}
    for route in routes:
        v = route.vehicle
        loadable[v] = {visit for visit in route.visits if _may_load(p, v, visit)}
        for visit in loadable[v]:
            carrier.setdefault(owners[visit], v)
    nodes: list[int] = []
    for route in sorted(routes, key=lambda route: route.vehicle):
        v = route.vehicle
        kept = [
            visit
            for visit in route.visits
            if carrier.get(owners[visit]) == v
            and (p.visits["is_locked"][visit] or visit in loadable[v])
        ]
        if kept and _has_room_for_route(worker, nodes, v):
            nodes += [p.vehicles["start"][v], *kept]
            _set_given_times(worker, route, origin)
    worker.search.node_buffer[: len(nodes)] = nodes
    worker.search.round.given_count = len(nodes)
    worker.perform(tasks.LOAD)


def _set_given_times(worker: Worker, route: TimedRoute, origin: int) -> None:
    """Precedence rules time each route against the given times of those yet to be loaded."""
    current = worker.search.current
    vehicle = worker.problem.vehicles[route.vehicle]
    horizon = worker.problem.features.horizon
    nodes = [vehicle["start"], *route.visits, vehicle["end"]]
    times = np.array([route.start, *route.visit_starts, route.end]) - origin
    current.segments["time"][nodes] = np.clip(times, 0, horizon)
    for index, (start, length) in zip(
        range(vehicle["first_break"], vehicle["end_break"]), route.breaks, strict=False
    ):
        current.breaks[index] = np.clip(start - origin, 0, horizon), min(length, horizon)


def _has_room_for_route(worker: Worker, nodes: list[int], v: int) -> bool:
    p = worker.problem
    is_locked = p.vehicles["last_locked"] != p.vehicles["start"]
    if is_locked[v] or p.features.max_routes >= len(p.vehicles):
        return True
    started = [node for node in nodes if node >= p.features.visit_count]
    locked = p.vehicles["start"][is_locked]
    return len({*started, *locked}) < p.features.max_routes


def _may_load(p: Problem, v: int, visit: int) -> bool:
    """Whether a visit that no pin has locked may go on this vehicle."""
    shipment = p.shipments[p.visits["shipment"][visit]]
    locked = p.visits["is_locked"][shipment["first_pickup"] : shipment["end_visit"]].any()
    is_to_deliver = shipment["locked_vehicle"] == v and not p.visits["is_pickup"][visit]
    is_allowed = p.vehicle_costs[shipment["access"], v] < np.inf and not shipment["is_excluded"]
    return is_allowed and not p.vehicles["is_closed"][v] and (is_to_deliver or not locked)


def _infeasible_vehicles(worker: Worker) -> list[int]:
    """Routes that break a rule, or that carry a locked pickup and lack its delivery."""
    p = worker.problem
    current = worker.search.current
    infeasible = set(np.flatnonzero(current.routes["violation"] > 0).tolist())
    for shipment in p.shipments[p.shipments["locked_vehicle"] >= 0]:
        if (current.nodes["route"][shipment["first_delivery"] : shipment["end_visit"]] < 0).all():
            infeasible.add(int(shipment["locked_vehicle"]))
    if worker.search.totals.routes > p.features.max_routes:
        infeasible.update(np.flatnonzero(current.routes["size"]).tolist())
    return sorted(infeasible)
