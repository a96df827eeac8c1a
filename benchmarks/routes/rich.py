"""A city's day as users model it: hourly pay, lunch, soft windows, pairs and types of goods."""

import random
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl

from routeopt_tables.travel import GeodesicTravel

from .case import Case

CENTRE = 48.0, 11.0
DISTRICTS = 12
SHIPMENTS_PER_VEHICLE = 16


def _at(hour: float) -> datetime:
    return datetime(2027, 3, 15, tzinfo=UTC) + timedelta(hours=hour)


def rich_case(seed: int, shipment_count: int = 1000) -> Case:
    """It uses only rules that OR-Tools routing can be given too."""
    rng = random.Random(seed)
    districts = [tuple(rng.gauss(x, 0.07) for x in CENTRE) for _ in range(DISTRICTS)]
    rows = {
        "shipments": [_shipment(rng, number, districts) for number in range(shipment_count)],
        "vehicles": [
            _vehicle(number, districts[number % 2])
            for number in range(shipment_count // SHIPMENTS_PER_VEHICLE + 2)
        ],
        "type_incompatibilities": [
            {"types": ["food", "chemicals"], "mode": "NOT_PERFORMED_BY_SAME_VEHICLE"}
        ],
        "global_rules": [{"global_start_time": _at(7), "global_end_time": _at(19)}],
    }
    tables = {name: pl.DataFrame(table, infer_schema_length=None) for name, table in rows.items()}
    return Case(tables, GeodesicTravel(8), cost_scale=100_000)


def _shipment(rng: random.Random, number: int, districts: list[Any]) -> dict[str, Any]:
    def visit(kind: str) -> dict[str, Any]:
        lat, lng = (rng.gauss(x, 0.02) for x in rng.choice(districts))
        return {
            f"{kind}_lat": lat,
            f"{kind}_lng": lng,
            f"{kind}_duration_s": 60 * rng.randint(3, 10),
        }

    row = visit("delivery") | {
        "shipment_id": f"s{number}",
        "load_kg": rng.randint(5, 80),
        "shipment_type": rng.choices(["food", "chemicals", None], [3, 1, 6])[0],
    }
    if rng.random() < 0.2:
        row |= visit("pickup")
    if rng.random() < 0.7:
        opens = rng.randint(8, 14)
        row |= {
            "delivery_earliest": _at(opens),
            "delivery_soft_latest": _at(opens + 2),
            "delivery_latest": _at(opens + 4),
            "delivery_cost_per_hour_late": 18.0,
        }
    return row


def _vehicle(number: int, depot: Any) -> dict[str, Any]:
    is_truck = number % 3 == 0
    return {
        "vehicle_id": f"v{number}",
        **dict(zip(("start_lat", "start_lng", "end_lat", "end_lng"), depot * 2, strict=True)),
        "max_load_kg": 1800 if is_truck else 900,
        "fixed_cost": 90.0 if is_truck else 50.0,
        "cost_per_kilometer": 0.7 if is_truck else 0.4,
        "cost_per_hour": 36.0,
        "max_route_duration_s": 10 * 3600,
        "break_earliest": _at(11.5),
        "break_latest": _at(13.5),
        "break_duration_s": 1800,
    }
