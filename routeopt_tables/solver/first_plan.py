"""The plan from which the search starts: injected routes, then all else that fits."""

import numpy as np

from ..model import Guidance, TimedRoute
from .kernels import tasks
from .kernels.problem import Problem
from .options import PinnedRouteError
from .worker import Snapshot, Worker


def build_first_plan(worker: Worker, guidance: Guidance, origin: int) -> list[Snapshot]:
    """Leave a full plan in the worker. Returns it, and the smaller one that it grew from."""
    worker.perform(tasks.RESET)
    _load(worker, guidance, origin)
    given = worker.present()
    is_whole = not _broken_vehicles(worker)
    worker.perform(tasks.CONSTRUCT)
    if broken := _broken_vehicles(worker):
        raise PinnedRouteError(broken)
    for pin in guidance.pinned:
        if worker.search.now.routes["is_stranded"][pin.route.vehicle] and not any(pin.freedom):
            raise PinnedRouteError([pin.route.vehicle])
    return [given, worker.present()] if is_whole else [worker.present()]


def _given_routes(p: Problem, guidance: Guidance, taken: set[int]) -> dict[int, TimedRoute]:
    """Each vehicle's pinned route or hint. A hint replaces a pin only if it carries it on."""
    routes = {route.vehicle: route for route in guidance.first_solution}
    for pin in guidance.pinned:
        fixed, hint = list(pin.route.visits), routes.get(pin.route.vehicle, pin.route)
        head, tail = list(hint.visits[: len(fixed)]), list(hint.visits[len(fixed) :])
        if head != fixed or not taken.isdisjoint(p.visits["shipment"][tail]):
            hint = pin.route
        routes[pin.route.vehicle] = hint
    return routes


def _load(worker: Worker, guidance: Guidance, origin: int) -> None:
    p, guides = worker.problem, worker.search.now.guides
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
                guides["time"][visit] = np.clip(start - origin, 0, p.features.horizon)
    worker.search.picked[: len(nodes)], worker.control.given_count = nodes, len(nodes)
    worker.perform(tasks.LOAD)


def _has_room_for_route(worker: Worker, nodes: list[int], is_pinned: bool) -> bool:
    p = worker.problem
    if is_pinned or worker.control.max_active >= len(p.vehicles):
        return True
    started = [node for node in nodes if node >= p.features.visit_count]
    locked = p.vehicles["start"][p.vehicles["head"] != p.vehicles["start"]]
    return len({*started, *locked}) < worker.control.max_active


def _may_load(p: Problem, route: TimedRoute, visit: int, is_pinned: bool, is_taken: bool) -> bool:
    if p.visits["is_locked"][visit]:
        return is_pinned
    shipment = p.shipments[p.visits["shipment"][visit]]
    is_allowed = p.surcharges[shipment["access"], route.vehicle] < np.inf
    is_open = not p.vehicles["is_closed"][route.vehicle]
    return is_allowed and is_open and not shipment["is_excluded"] and (is_pinned or not is_taken)


def _broken_vehicles(worker: Worker) -> list[int]:
    """Routes that break a rule, or that carry a locked pickup and lack its delivery."""
    p, now = worker.problem, worker.search.now
    broken = set(np.flatnonzero(now.routes["violation"] > 0).tolist())
    for shipment in p.shipments[p.shipments["anchor"] >= 0]:
        if (now.nodes["route"][shipment["first_delivery"] : shipment["end_visit"]] < 0).all():
            broken.add(int(shipment["anchor"]))
    if worker.control.active > worker.control.max_active:
        broken.update(np.flatnonzero(now.routes["size"]).tolist())
    return sorted(broken)
