"""Solve a model, and hold the result against the evaluator."""

import random

import pytest

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import Guidance, build_model
from routeopt_tables.solver import SearchOptions, solve
from routeopt_tables.travel import GeodesicTravel, MatrixTravel
from tests.oracles.rows import OPENS, to_tables

HOUR = 3600
NO_GUIDANCE = Guidance()


def prepared(tables):
    model = build_model(tables)
    travel = MatrixTravel() if "matrices" in tables else GeodesicTravel(10)
    return model, travel.measure(model)


def solved(tables, guidance=NO_GUIDANCE, **options):
    """The search's result and the evaluator's verdict, which must agree."""
    model, legs = prepared(tables)
    result = solve(model, legs, SearchOptions(**{"workers": 1, **options}), guidance)
    verdict = evaluate(model, legs, result.routes, guidance)
    assert not verdict.violations
    assert result.cost == pytest.approx(verdict.total_cost, rel=1e-6, abs=1e-9)
    return result, verdict


def line(shipments, vehicles, closed=lambda origin, destination: False, **more):
    """Tables for places on a line. A place's name is its kilometre, which takes a minute."""
    shipments = [{"shipment_id": f"s{i}"} | _named(row) for i, row in enumerate(shipments)]
    depot = {"start_place_id": "0", "end_place_id": "0"}
    vehicles = [{"vehicle_id": f"v{i}"} | depot | _named(row) for i, row in enumerate(vehicles)]
    places = {
        int(place)
        for row in (*shipments, *vehicles)
        for name, place in row.items()
        if name.endswith("place_id")
    }
    matrices = [
        {
            "origin": str(a),
            "destination": str(b),
            "duration_s": 2**31 - 1 if a != b and closed(a, b) else 60 * abs(a - b),
            "distance_m": 1000.0 * abs(a - b),
        }
        for a in places
        for b in places
    ]
    rules = {"global_start_time": 0, "global_end_time": 24 * HOUR} | more.pop("global_rules", {})
    rows = {"shipments": shipments, "vehicles": vehicles, "matrices": matrices}
    return to_tables(rows | {"global_rules": [rules]} | more)


def _named(row):
    """`delivery=3` stands for `delivery_place_id="3"`."""
    places = ("pickup", "delivery", "start", "end")
    return dict((f"{k}_place_id", str(v)) if k in places else (k, v) for k, v in row.items())


def town(shipment_count, seed=0, unit=1.0, **vehicle):
    """Deliveries with windows, scattered around one depot. Costs are multiplied by `unit`."""
    rng = random.Random(seed)
    shipments = [
        {
            "shipment_id": f"s{number}",
            "delivery_lat": 47 + rng.uniform(-0.1, 0.1),
            "delivery_lng": 9 + rng.uniform(-0.1, 0.1),
            "delivery_duration_s": 300,
            "delivery_earliest": (opens := rng.randrange(6) * HOUR),
            "delivery_latest": opens + 3 * HOUR,
            "load_kg": rng.randint(1, 9),
        }
        for number in range(shipment_count)
    ]
    depot = {"start_lat": 47.0, "start_lng": 9.0, "end_lat": 47.0, "end_lng": 9.0}
    rates = {"fixed_cost": 20 * unit, "cost_per_kilometer": unit, "cost_per_hour": 30 * unit}
    vehicles = [
        {"vehicle_id": f"v{number}", "max_load_kg": 60} | depot | rates | vehicle
        for number in range(2 + shipment_count // 8)
    ]
    return to_tables({"shipments": shipments, "vehicles": vehicles})


def minutes(route):
    """A route's start, visits and end, in minutes of the day."""
    return [(time - OPENS) / 60 for time in (route.start, *route.visit_starts, route.end)]


def simulated_time(work_per_second=100_000_000):
    """Options for a clock that only the search's work moves, whatever the machine's speed."""
    steps = []
    return {
        "on_progress": steps.append,
        "clock": lambda: sum(step.work for step in steps) / work_per_second,
    }
