"""How long a shipment may ride, which vehicles may carry it, and what it costs."""

import math


def add_rules(draft):
    _limit_rides(draft)
    for shipment in draft.some("penalties", draft.shipments):
        shipment.row["penalty_cost"] = draft.price(10, 150)
    carriers = [(shipment, tour) for tour in draft.tours for shipment in tour.shipments]
    for shipment, tour in draft.some("allowed_vehicles", carriers):
        allowed = {vehicle.vehicle_id for vehicle in (tour, *_few_vehicles(draft))}
        shipment.row["allowed_vehicles"] = sorted(allowed)
    for shipment in draft.some("costs_per_vehicle", draft.shipments):
        draft.rows["costs_per_vehicle"] += [
            shipment.key | {"vehicle_id": vehicle.vehicle_id, "cost": draft.price(1, 15)}
            for vehicle in _few_vehicles(draft)
        ]


def _few_vehicles(draft):
    return draft.rng.sample(draft.vehicles, draft.rng.randint(0, min(8, len(draft.vehicles) // 2)))


def _limit_rides(draft):
    rides = [
        (
            pickup.shipment.row,
            delivery.start - pickup.start,
            draft.travel.seconds(tour, (pickup.origin, delivery.place)),
        )
        for tour in draft.tours
        for pickup, delivery in tour.pairs
    ]
    if draft.recipe.is_school_run:
        limit_s = max(ride_s for _, ride_s, _ in rides) + draft.slack()
        for row, _, _ in rides:
            row["max_ride_s"] = limit_s
    for row, ride_s, _ in draft.some("ride_limits", rides, most=1):
        row["max_ride_s"] = ride_s + draft.slack()
    for row, ride_s, direct_s in draft.some("detours", rides):
        limit_s = max(ride_s, direct_s) + draft.slack()
        if direct_s and draft.rng.random() < 0.5:
            row["max_detour_ratio"] = math.ceil(100 * (limit_s / direct_s - 1)) / 100
        else:
            row["max_detour_s"] = limit_s - direct_s
