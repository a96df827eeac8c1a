"""Random injected constraints on tiny models, and an exhaustive search that decides them."""

import random
from dataclasses import replace
from itertools import product

from routeopt_tables.evaluation import Evaluator
from routeopt_tables.evaluation.terms import Window
from routeopt_tables.model import Freedom, Guidance, PinnedRoute
from tests.oracles.timetable import Timer

# Other times can mend these. Any other violation condemns a sequence.
TIMING_RULES = {"break", "break_frequency", "ride_limit", "route_duration_limit", "precedence"}


def orders(shipments, visits=(), on_board=()):
    """Every order of visits that serves some of `shipments`."""
    if not on_board:
        yield visits
    for shipment in shipments:
        others = [other for other in shipments if other is not shipment]
        is_pair = shipment.pickups and shipment.deliveries
        for visit in shipment.pickups or shipment.deliveries:
            loaded = (*on_board, shipment) if is_pair else on_board
            yield from orders(others, (*visits, visit.index), loaded)
    for shipment in on_board:
        others = tuple(other for other in on_board if other is not shipment)
        for visit in shipment.deliveries:
            yield from orders(shipments, (*visits, visit.index), others)


def random_constraint(model, legs, seed):
    """Routes in a random order at nearly their earliest times, fixed up to a random point."""
    rng = random.Random(seed)
    timer = Timer(model, legs)
    vehicles = [vehicle for vehicle in timer.terms.vehicles if not vehicle.row["ignore"]]
    left = [shipment for shipment in timer.terms.shipments if not shipment.ignore]
    pins = []
    for vehicle in vehicles:
        allowed = [s for s in left if vehicle.index in (s.allowed_vehicles or [vehicle.index])]
        own = rng.sample(allowed, min(len(allowed), rng.randint(1, 3)))
        visits = rng.choice(list(orders(own)))
        if not visits and not vehicle.row["used_if_route_is_empty"]:
            continue
        carried = {timer.terms.visits[visit].shipment.index for visit in visits}
        left = [shipment for shipment in left if shipment.index not in carried]
        route = timer.earliest(vehicle.index, visits)
        route = replace(route, end=route.end + rng.choice([0, 1200]))
        levels = rng.choices(list(Freedom), [3, 3, 1, 2], k=len(visits) + 2)
        pins.append(PinnedRoute(route, sorted(levels)))
    # The past of a freeze also fixes breaks, which the exhaustive search knows nothing of.
    is_frozen = model["break_requests"].is_empty() and rng.random() < 0.3
    return Guidance(pinned=pins, not_before=model.start + 1800 if is_frozen else None)


def has_plan(model, legs, guidance):
    """Try every sequence on every vehicle, and let the evaluator judge each timed plan."""
    evaluate = Evaluator(model, legs, guidance)
    timer = Timer(model, legs)
    pins = {pin.route.vehicle: pin for pin in guidance.pinned}
    choices = [[None, *_sequences(model, legs, timer, pin)] for pin in pins.values()]
    pinned_ids = {None, *(timer.terms.vehicles[vehicle].id for vehicle in pins)}
    for plan in product(*choices):
        sequences = {v: visits for v, visits in zip(pins, plan, strict=True) if visits is not None}
        untimed = [
            replace(pins[v].route, visits=s, visit_starts=[0] * len(s))
            for v, s in sequences.items()
        ]
        if any(_condemns(each, pinned_ids) for each in evaluate(untimed).violations):
            continue
        routes = _timed(model, legs, guidance, sequences)
        if routes is not None:
            assert not [v for v in evaluate(routes).violations if v.vehicle_id in pinned_ids]
            return True
    return False


def _sequences(model, legs, timer, pin):
    evaluate = Evaluator(model, legs)
    vehicle = timer.terms.vehicles[pin.route.vehicle]
    fixed = sum(level < Freedom.SEQUENCE for level in pin.freedom[1:-1])
    for visits in orders([shipment for shipment in timer.terms.shipments if not shipment.ignore]):
        if visits[:fixed] == tuple(pin.route.visits[:fixed]):
            violations = evaluate([timer.earliest(vehicle.index, visits)]).violations
            if all(v.rule in TIMING_RULES for v in violations if v.vehicle_id == vehicle.id):
                yield visits


def _condemns(violation, pinned_ids):
    if violation.rule == "injected_constraint":
        return "must stay at 20" not in violation.message
    across_routes = (
        "route_form",
        "repeated_visit",
        "max_active_vehicles",
        "used_if_route_is_empty",
    )
    return violation.rule in across_routes and violation.vehicle_id in pinned_ids


def _timed(model, legs, guidance, sequences):
    """The constraint's times become narrower windows."""
    timer = Timer(model, legs)
    for pin in guidance.pinned:
        if (visits := sequences.get(pin.route.vehicle)) is None:
            continue
        vehicle = timer.terms.vehicles[pin.route.vehicle]
        events = [vehicle.start_windows, *(timer.terms.visits[v].windows for v in visits)]
        times = [pin.route.start, *pin.route.visit_starts][: pin.freedom.count(Freedom.NONE)]
        bounds = [(time, time) for time in times]
        bounds += [(guidance.not_before or 0, model.end)] * (len(events) - len(times))
        if pin.freedom[-1] == Freedom.NONE:
            events.append(vehicle.end_windows)
            bounds.append((pin.route.end, pin.route.end))
        for windows, (first, last) in zip(events, bounds, strict=True):
            own = windows or [timer.terms.horizon]
            narrowed = [Window(max(first, w.earliest), min(last, w.latest)) for w in own]
            windows[:] = [window for window in narrowed if window.earliest <= window.latest]
            if not windows:
                return None
    return timer.cheapest(sequences, global_cost=False)
