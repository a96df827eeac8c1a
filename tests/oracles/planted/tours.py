"""Draw the plan: which vehicle makes which visits, where, and in what order."""

import math
from collections import deque
from dataclasses import replace

from . import geography
from .draft import Shipment, Tour, Visit

# Ranks that put a visit before, or after, all that are made on the road.
_AT_DEPOT = -math.inf
_AT_HUB = math.inf


def draw_tours(draft, size):
    rng, recipe = draft.rng, draft.recipe
    depot = draft.add_place((rng.uniform(0.2, 0.8), rng.uniform(0.2, 0.8)))
    tour_count = max(2, round(size / recipe.shipments_per_tour))
    draft.tours = [Tour(depot, depot) for _ in range(tour_count)]
    policy = rng.choice(["LAST_IN_FIRST_OUT", "FIRST_IN_FIRST_OUT"])
    for tour in draft.equipped("unloading"):
        tour.row["unloading_policy"] = policy

    shapes = recipe.shapes or _shapes(draft)
    ranks = {}
    for tour, count in zip(draft.tours, _shares(rng, size, tour_count), strict=True):
        ranks |= _sequence(draft, tour, rng.choices(list(shapes), list(shapes.values()), k=count))
    _place_visits(draft, ranks)
    draft.shipments = rng.sample([s for tour in draft.tours for s in tour.shipments], size)
    _describe_visits(draft)
    _complete_fleet(draft, depot)


def _shapes(draft):
    others = ("pairs", "pickups", "depot_pickups", "hub_deliveries")
    return {"deliveries": 1} | {s: draft.rng.uniform(0.3, 1.2) for s in others if draft.uses(s)}


def _shares(rng, total, count):
    """`total` in `count` parts of about the same size, none of them empty."""
    shares = [len(range(part, total, count)) for part in range(count)]
    for giver in range(count):
        moved = rng.randint(0, shares[giver] // 5)
        shares[giver] -= moved
        shares[rng.randrange(count)] += moved
    return shares


def _sequence(draft, tour, shapes):
    """Give a tour one shipment of each shape. Returns the rank of each visit."""
    longest_ride = draft.rng.uniform(1, 6)
    ranks = {}
    for position, shape in enumerate(shapes):
        shipment = Shipment()
        ends = {
            "deliveries": {"delivery": position},
            "pickups": {"pickup": position},
            "pairs": {
                "pickup": position,
                "delivery": position + draft.rng.uniform(0.1, longest_ride),
            },
            "depot_pickups": {"pickup": _AT_DEPOT, "delivery": position},
            "hub_deliveries": {"pickup": position, "delivery": _AT_HUB},
        }[shape]
        shipment.visits = [Visit(shipment, kind) for kind in ends]
        ranks |= zip(shipment.visits, ends.values(), strict=True)
    tour.visits = sorted(draft.rng.sample(list(ranks), len(ranks)), key=ranks.get)
    if "unloading_policy" in tour.row:
        _unload_in_order(tour)
    for shipment in tour.shipments:
        positions = {visit.kind: tour.visits.index(visit) for visit in shipment.visits}
        shipment.boards = positions.get("pickup", -1)
        shipment.alights = positions.get("delivery", len(tour.visits))
    return ranks


def _unload_in_order(tour):
    """Give each delivery of a pair to the shipment that the policy lets out next."""
    on_board = deque()
    is_stack = tour.row["unloading_policy"] == "LAST_IN_FIRST_OUT"
    for visit in [visit for visit in tour.visits if visit.shipment.is_pair]:
        if visit.kind == "pickup":
            on_board.append(visit.shipment)
        else:
            visit.shipment = on_board.pop() if is_stack else on_board.popleft()
            visit.shipment.visits[1] = visit


def _place_visits(draft, ranks):
    rng = draft.rng
    hubs = [draft.add_place(point) for point in geography.scatter(rng, rng.randint(1, 3))]
    on_road = [[v for v in tour.visits if math.isfinite(ranks[v])] for tour in draft.tours]
    groups = _customers(draft, [len(visits) for visits in on_road])
    for tour, visits, points in zip(draft.tours, on_road, groups, strict=True):
        hub = min(hubs, key=lambda place: math.dist(draft.points[place], points[0]))
        last = hub if ranks[tour.visits[-1]] == _AT_HUB else tour.end_place
        if draft.recipe.is_order_imposed:
            rng.shuffle(points)
        else:
            home = draft.points[tour.start_place]
            points = geography.short_order(home, points, draft.points[last])
        for _ in range(draft.recipe.reversals):
            first, until = sorted(rng.choices(range(len(points) + 1), k=2))
            points[first:until] = reversed(points[first:until])
        for visit in tour.visits:
            visit.place = tour.start_place if ranks[visit] == _AT_DEPOT else hub
        for visit, point in zip(visits, points, strict=True):
            visit.place = draft.add_place(point)
            visit.duration_s = draft.minutes(*draft.recipe.visit_minutes)
        for position in sorted(draft.some("shared_places", range(1, len(visits)), most=0.4)):
            visits[position].place = visits[position - 1].place


def _customers(draft, counts):
    """The points of each tour. A vehicle with its own start gets a home among them."""
    rng = draft.rng
    if draft.recipe.couriers:
        radius = rng.uniform(0.1, 0.4) / math.sqrt(draft.recipe.couriers)
        groups = []
        for tour, count in zip(draft.tours, counts, strict=True):
            home = rng.random(), rng.random()
            tour.start_place = tour.end_place = draft.add_place(home)
            groups.append([tuple(rng.gauss(x, radius) for x in home) for _ in range(count)])
        return groups
    points = geography.scatter(rng, sum(counts))
    groups = geography.territories(rng, points, counts, overlap=rng.uniform(0, 0.1))
    if draft.uses("own_starts"):
        for tour, group in zip(draft.tours, groups, strict=True):
            home = [rng.gauss(x, 0.1) for x in rng.choice(group)]
            tour.start_place = tour.end_place = draft.add_place(home)
    return groups


def _describe_visits(draft):
    rng, visits = draft.rng, draft.visits
    for visit in draft.some("exits", visits, most=0.3):
        visit.exit = draft.add_place_near(visit.place, 0.005)
    for visit in draft.some("visit_types", visits):
        visit.has_stairs = True
    for visit in draft.some("alternatives", visits, most=0.3):
        for _ in range(rng.randint(1, 2)):
            other = replace(visit, place=draft.add_place_near(visit.place, 0.15), exit=None)
            visit.shipment.visits.append(other)
    for shipment in draft.shipments:
        shipment.visits.sort(key=lambda visit: (visit.kind == "delivery", rng.random()))
    requested = [visit for shipment in draft.shipments for visit in shipment.visits]
    for visit in draft.some("visit_costs", requested):
        visit.cost = draft.price(0.5, 8)
    for number, shipment in enumerate(draft.shipments):
        shipment.row["shipment_id"] = f"s{number}"


def _complete_fleet(draft, depot):
    """Add the vehicles that carry nothing, and hide the planted ones among them."""
    rng = draft.rng
    for tour in draft.equipped("open_ends"):
        tour.end_place = None
        if rng.random() < 0.3:
            tour.start_place = None
    spare_count = 0
    if draft.recipe.couriers:
        spare_count = max(0, draft.recipe.couriers - len(draft.tours))
    elif draft.uses("spare_vehicles"):
        spare_count = rng.randint(1, 1 + len(draft.tours) // 3)
    for _ in range(spare_count):
        like = rng.choice(draft.tours)
        spare = Tour(like.start_place, like.end_place, row=like.row, rows=like.rows)
        if draft.uses("own_starts"):
            spare.start_place = draft.add_place((rng.random(), rng.random()))
            spare.end_place = None if like.end_place is None else spare.start_place
        draft.spares.append(spare)
    if draft.uses("empty_routes"):
        draft.tours.append(Tour(depot, draft.add_place_near(depot, 0.2)))
        for tour in (draft.tours[0], draft.tours[-1]):
            tour.row["used_if_route_is_empty"] = True
    draft.vehicles = draft.tours + draft.spares
    rng.shuffle(draft.vehicles)
    for number, vehicle in enumerate(draft.vehicles):
        vehicle.vehicle_id = f"v{number}"
