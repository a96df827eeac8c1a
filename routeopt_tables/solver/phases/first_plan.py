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
    (found,) = pool.run(lambda worker: _construct(worker, guidance, origin), [pool.lead])
    best = best_of(found)
    skips_some = best.score.skipped_mandatory > 0 or best.score.penalty > 0
    return FirstPlan(best, found[-1].route_count, pool.was_halted and skips_some)


def _construct(worker: Worker, guidance: Guidance, origin: int) -> list[SavedSolution]:
    """The given solution if it is feasible, and the full one that grows from it."""
    worker.perform(tasks.RESET)
    _load(worker, guidance, origin)
    found = [] if _infeasible_vehicles(worker) else [worker.current()]
    worker.perform(tasks.CONSTRUCT)
    if infeasible := _infeasible_vehicles(worker):
        raise PinnedRouteError(infeasible)
    for pin in guidance.pinned:
        if worker.search.current.routes["is_left_idle"][pin.route.vehicle] and not any(pin.freedom):
            raise PinnedRouteError([pin.route.vehicle])
    return [*found, worker.current()]


def _given_routes(p: Problem, guidance: Guidance, taken: set[int]) -> dict[int, TimedRoute]:
    """Each vehicle's pinned route or hint. A hint replaces a pin only if it continues it."""
    routes = {route.vehicle: route for route in guidance.first_solution}
    for pin in guidance.pinned:
        fixed = list(pin.route.visits)
        hint = routes.get(pin.route.vehicle, pin.route)
        head = list(hint.visits[: len(fixed)])
        tail = list(hint.visits[len(fixed) :])
        if head != fixed or not taken.isdisjoint(p.visits["shipment"][tail]):
            hint = pin.route
        routes[pin.route.vehicle] = hint
    return routes


def _load(worker: Worker, guidance: Guidance, origin: int) -> None:
    p = worker.problem
    segments = worker.search.current.segments
    pinned = {pin.route.vehicle: pin.route for pin in guidance.pinned}
    taken = {p.visits["shipment"][visit] for route in pinned.values() for visit in route.visits}
    nodes: list[int] = []
    for v, route in sorted(_given_routes(p, guidance, taken).items()):
        own = set(pinned[v].visits) if v in pinned else set()
        kept = [
            (visit, start)
            for visit, start in zip(route.visits, route.visit_starts, strict=True)
            if _may_load(p, route, visit, visit in own, p.visits["shipment"][visit] in taken)
        ]
        if kept and _has_room_for_route(worker, nodes, v in pinned):
            nodes += [p.vehicles["start"][v], *(visit for visit, _ in kept)]
            for visit, start in kept:
                # Precedence rules time each route against the given times of those yet to come.
                segments["time"][visit] = np.clip(start - origin, 0, p.features.horizon)
    worker.search.node_buffer[: len(nodes)] = nodes
    worker.search.round.given_count = len(nodes)
    worker.perform(tasks.LOAD)


def _has_room_for_route(worker: Worker, nodes: list[int], is_pinned: bool) -> bool:
    p = worker.problem
    if is_pinned or p.features.max_routes >= len(p.vehicles):
        return True
    started = [node for node in nodes if node >= p.features.visit_count]
    locked = p.vehicles["start"][p.vehicles["last_locked"] != p.vehicles["start"]]
    return len({*started, *locked}) < p.features.max_routes


def _may_load(p: Problem, route: TimedRoute, visit: int, is_pinned: bool, is_taken: bool) -> bool:
    if p.visits["is_locked"][visit]:
        return is_pinned
    shipment = p.shipments[p.visits["shipment"][visit]]
    is_allowed = p.vehicle_costs[shipment["access"], route.vehicle] < np.inf
    is_open = not p.vehicles["is_closed"][route.vehicle]
    return is_allowed and is_open and not shipment["is_excluded"] and (is_pinned or not is_taken)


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
