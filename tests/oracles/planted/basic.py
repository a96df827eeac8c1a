"""Tightly constrained models, each built around a plan that is known to be feasible."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, product

from routeopt_tables.model import TimedRoute

from ..rows import OPENS, to_tables

MINUTE = 60
HORIZON = 24 * 60 * MINUTE
SIDE_M = 20_000
METERS_PER_SECOND = 10
DEPOT = "depot"


@dataclass
class _Event:
    shipment: dict
    kind: str
    start: int = 0

    @property
    def tag(self):
        return f"{self.shipment['shipment_id']}_{self.kind}"


def planted_model(seed, shipment_count, slack_s=20 * MINUTE, spare_vehicles=0):
    """Tables with matrices, and the routes of a plan that carries every shipment.

    All shipments are mandatory. Each window, break, ride limit and precedence rule leaves that
    plan up to `slack_s` to spare on each side.
    """
    return _Planter(random.Random(seed), slack_s).plant(shipment_count, spare_vehicles)


class _Planter:
    def __init__(self, rng, slack_s):
        self.rng, self.slack_s, self.rows = rng, slack_s, defaultdict(list)
        self.points = {DEPOT: (SIDE_M / 2, SIDE_M / 2)}

    def slack(self):
        return self.rng.randint(0, self.slack_s)

    def around(self, time):
        return {"earliest": max(0, time - self.slack()), "latest": time + self.slack()}

    def leg(self, origin, destination):
        metres = round(math.dist(self.points[origin], self.points[destination]))
        return round(metres / METERS_PER_SECOND), float(metres)

    def plant(self, shipment_count, spare_vehicles):
        shipments = self.rows["shipments"]
        shipments += [{"shipment_id": f"s{number}"} for number in range(shipment_count)]
        shuffled = self.rng.sample(shipments, shipment_count)
        fleet = max(2, round(shipment_count / self.rng.randint(6, 12)))
        tours = [self.sequence(shuffled[number::fleet]) for number in range(fleet)]
        timings = [self.drive(f"v{number}", tour) for number, tour in enumerate(tours)]
        for number in range(fleet, fleet + spare_vehicles):
            self.add_spare(f"v{number}")
        self.add_precedence_rules([event for tour in tours for event in tour])
        self.rows["global_rules"] = [{"global_start_time": 0, "global_end_time": HORIZON}]
        names = "origin", "destination", "duration_s", "distance_m"
        self.rows["matrices"] = [
            dict(zip(names, (*ends, *self.leg(*ends)), strict=True))
            for ends in product(self.points, repeat=2)
        ]

        tags = (s.get(f"{kind}_tags") for s in shipments for kind in ("pickup", "delivery"))
        visit_index = {tag: index for index, (tag,) in enumerate(filter(None, tags))}
        routes = [
            TimedRoute(
                vehicle,
                OPENS + start,
                OPENS + end,
                [visit_index[event.tag] for event in tour],
                [OPENS + event.start for event in tour],
                [(OPENS + begins, length) for begins, length in breaks],
            )
            for vehicle, (tour, (start, end, breaks)) in enumerate(zip(tours, timings, strict=True))
        ]
        return to_tables(self.rows), routes

    def sequence(self, shipments):
        """Visits along a random walk, with each pair's delivery soon after its pickup."""
        rng, ranked = self.rng, []
        for position, shipment in enumerate(shipments):
            shipment["load_kg"] = rng.randint(1, 9)
            is_pair = rng.random() < 0.4
            if is_pair:
                ranked.append((position, _Event(shipment, "pickup")))
            ranked.append((position + is_pair * rng.uniform(0.1, 3), _Event(shipment, "delivery")))
        tour = [event for _, event in sorted(ranked, key=lambda entry: entry[0])]
        point = rng.uniform(0, SIDE_M), rng.uniform(0, SIDE_M)
        for event in tour:
            point = self.points[event.tag] = tuple(rng.gauss(x, SIDE_M / 10) for x in point)
        return tour

    def drive(self, vehicle_id, tour):
        """Time a tour, and close its shipments' and its vehicle's rules around those times."""
        rng, here, breaks, picked_up = self.rng, DEPOT, [], {}
        start = time = rng.randint(0, 120 * MINUTE)
        rests = rng.sample(range(len(tour)), min(len(tour), rng.randint(1, 2)))
        for position, event in enumerate(tour):
            travel_s, _ = self.leg(here, event.tag)
            if position in rests:
                breaks.append((time + rng.randint(0, travel_s), rng.randint(10, 30) * MINUTE))
                time += breaks[-1][1]
            event.start = time + travel_s + rng.choice([0, 0, 0, self.slack()])
            stay_s = rng.randint(1, 10) * MINUTE
            columns = {"tags": [event.tag], "duration_s": stay_s} | self.around(event.start)
            event.shipment |= {f"{event.kind}_{name}": value for name, value in columns.items()}
            first = picked_up.setdefault(event.shipment["shipment_id"], event)
            if first is not event:
                event.shipment["max_ride_s"] = event.start - first.start + self.slack()
            here, time = event.tag, event.start + stay_s
        end = time + self.leg(here, DEPOT)[0]
        self.add_vehicle(vehicle_id, tour, start, end, breaks)
        return start, end, breaks

    def add_vehicle(self, vehicle_id, tour, start, end, breaks):
        changes = [e.shipment["load_kg"] * (1 if e.kind == "pickup" else -1) for e in tour]
        loads = list(accumulate(changes, initial=0))
        self.rows["vehicles"].append(
            {
                "vehicle_id": vehicle_id,
                "start_tags": [DEPOT],
                "end_tags": [DEPOT],
                "start_earliest": max(0, start - self.slack()),
                "end_latest": end + self.slack(),
                "max_load_kg": max(loads) - min(loads) + self.rng.randint(0, 10),
                "fixed_cost": 50.0,
                "cost_per_hour": 30.0,
                "cost_per_kilometer": 0.5,
            }
        )
        self.rows["break_requests"] += [
            {"vehicle_id": vehicle_id, "duration_s": length} | self.around(begins)
            for begins, length in breaks
        ]

    def add_spare(self, vehicle_id):
        original = self.rng.choice(self.rows["vehicles"])
        for table in ("vehicles", "break_requests"):
            own = [row for row in self.rows[table] if row["vehicle_id"] == original["vehicle_id"]]
            self.rows[table] += [row | {"vehicle_id": vehicle_id} for row in own]

    def add_precedence_rules(self, events):
        """Between visits that are near in time, on one route or two, so that the rules bite."""
        events = sorted(events, key=lambda event: event.start)
        for _ in range(max(2, len(self.rows["shipments"]) // 8)):
            near = self.rng.randrange(len(events) - 1)
            first, second = self.rng.sample(events[near : near + 6], 2)
            if first.shipment is not second.shipment:
                rule = {"offset_s": second.start - first.start - self.slack() // 2}
                for side, event in (("first", first), ("second", second)):
                    rule[f"{side}_shipment_id"] = event.shipment["shipment_id"]
                    rule[f"{side}_is_delivery"] = event.kind == "delivery"
                self.rows["precedence_rules"].append(rule)
