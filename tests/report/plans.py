"""The street's plan as a stored run has it, under names that would break a careless page."""

from datetime import date

import polars as pl

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import TimedRoute
from routeopt_tables.plan import Plan
from routeopt_tables.report import Scene
from tests.evaluation.street import ROUTE, at, street_tables, with_legs

MARKUP = "</script><img src=x onerror=document.title='run'>&amp;"
PLACES = [{"place_id": str(x), "lat": 47 + x * x / 100, "lng": 9 + x / 100} for x in range(4)]


def street_scene(routes=None, places=PLACES, polyline=None):
    """The van carries `a` and the truck `b`; a third shipment fits in neither."""
    tables = street_tables(
        a={"customer": MARKUP},
        b={"delivery_soft_latest": at(600), "delivery_cost_per_hour_late": 60.0},
        van={"vehicle_id": MARKUP, "max_load_kg": 10, "cost_per_kilometer": 1.0},
        truck={"max_load_kg": 20, "fixed_cost": 30.0},
        places=places,
    )
    heavy = {"shipment_id": [MARKUP], "delivery_place_id": ["1"], "load_kg": [99]}
    tables["shipments"] = pl.concat([tables["shipments"], pl.DataFrame(heavy)], how="diagonal")
    if routes is None:
        routes = [
            TimedRoute(0, 600, 1080, ROUTE.visits[::2], [660, 840]),
            TimedRoute(1, 600, 900, ROUTE.visits[1:2], [720]),
        ]
    run = {"service_date": date(1970, 1, 1), "region": MARKUP, "timezone": "Asia/Kolkata"}
    columns = [pl.lit(value).alias(name) for name, value in (run | {"polyline": polyline}).items()]
    frames = evaluate(*with_legs(tables), routes).tables
    plan = Plan.from_tables({name: frame.with_columns(columns) for name, frame in frames.items()})
    return Scene(plan.tables, tables)
