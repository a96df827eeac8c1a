"""A model that can be checked on paper.

Along one street, place "3" lies 3 km and 3 minutes from the depot "0". The van takes parcel `a`
from 1 to 3 and brings parcel `b` from the depot to 2. Each visit lasts a minute.
"""

from dataclasses import replace
from datetime import UTC, datetime

import polars as pl

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import Guidance, TimedRoute, build_model
from routeopt_tables.travel import MatrixTravel

PICKUP_A, DELIVERY_A, DELIVERY_B = range(3)
ROUTE = TimedRoute(0, 600, 1140, [PICKUP_A, DELIVERY_B, DELIVERY_A], [660, 780, 900])
NO_GUIDANCE = Guidance()


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def street_tables(a=(), b=(), van=(), truck=None, closed=(), **more):
    """`a`, `b` and `van` add flat columns; `truck` adds a vehicle; `more` adds tables as rows."""
    depot = {"start_place_id": "0", "end_place_id": "0"}
    stay = {"delivery_duration_s": 60}
    first = {"pickup_place_id": "1", "pickup_duration_s": 60, "delivery_place_id": "3"}
    rows = {
        "shipments": [
            {"shipment_id": "a", "load_kg": 4, **first, **stay, **dict(a)},
            {"shipment_id": "b", "load_kg": 7, "delivery_place_id": "2", **stay, **dict(b)},
        ],
        "vehicles": [{"vehicle_id": "van", **depot, **dict(van)}]
        + ([] if truck is None else [{"vehicle_id": "truck", **depot, **truck}]),
        "matrices": [
            {
                "origin": str(x),
                "destination": str(y),
                "duration_s": 2**31 - 1 if (x, y) in closed else 60 * abs(x - y),
                "distance_m": 1000.0 * abs(x - y),
            }
            for x in range(4)
            for y in range(4)
        ],
    }
    return {name: pl.DataFrame(table) for name, table in (rows | more).items()}


def with_legs(tables):
    model = build_model(tables)
    return model, MatrixTravel().measure(model)


def street(**changes):
    return with_legs(street_tables(**changes))


def judge(routes=(ROUTE,), guidance=NO_GUIDANCE, driven=None, **changes):
    return evaluate(*street(**changes), routes, guidance, driven)


def broken(*arguments, **changes):
    return [violation.rule for violation in judge(*arguments, **changes).violations]


def route(**changes):
    return [replace(ROUTE, **changes)]
