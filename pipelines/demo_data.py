"""Invented orders and fleets for the demo. The same every time."""

import math
import random
from dataclasses import dataclass
from datetime import date

import polars as pl

DATES = (date(2027, 3, 15), date(2027, 3, 16), date(2027, 3, 17))

_KM_PER_DEGREE = 111.2
_TRADES = ("Bakery", "Café", "Pharmacy", "Hotel", "Garage", "Grocer", "School", "Florist", "Clinic")
_WINDOWS = (("08:00", "12:00"), ("09:00", "11:00"), ("13:00", "16:00"), (None, None), (None, None))


@dataclass(frozen=True)
class Town:
    name: str
    lat: float
    lng: float
    radius_km: float
    weight: float


@dataclass(frozen=True)
class DemoRegion:
    """The depot lies in the first town."""

    name: str
    towns: tuple[Town, ...]
    orders_a_day: int
    vans: int
    trucks: int


REGIONS = (
    DemoRegion(
        "bern",
        (
            Town("Bern", 46.948, 7.447, 1.8, 6),
            Town("Köniz", 46.924, 7.414, 0.8, 2),
            Town("Ostermundigen", 46.956, 7.490, 0.7, 1),
            Town("Zollikofen", 46.999, 7.458, 0.6, 1),
            Town("Belp", 46.891, 7.499, 0.6, 1),
            Town("Worb", 46.930, 7.563, 0.5, 1),
        ),
        orders_a_day=165,
        vans=7,
        trucks=2,
    ),
    DemoRegion(
        "zurich",
        (
            Town("Oerlikon", 47.411, 8.544, 1.0, 3),
            Town("Wiedikon", 47.378, 8.515, 1.0, 4),
            Town("Schlieren", 47.397, 8.447, 0.8, 2),
            Town("Dübendorf", 47.398, 8.619, 0.8, 2),
            Town("Kloten", 47.451, 8.585, 0.6, 1),
            Town("Regensdorf", 47.434, 8.468, 0.6, 1),
        ),
        orders_a_day=190,
        vans=8,
        trucks=2,
    ),
)


def vehicles() -> pl.DataFrame:
    """A standing fleet: its shifts are times of day."""
    rows = []
    for region in REGIONS:
        depot = region.towns[0]
        for kind, count, kg, pallets, fixed_cost, per_km in (
            ("van", region.vans, 1_100, 3, 45, 0.42),
            ("truck", region.trucks, 4_200, 12, 110, 0.85),
        ):
            rows += [
                {
                    "region": region.name,
                    "vehicle_id": f"{kind}-{number}",
                    **{f"{end}_lat": depot.lat for end in ("start", "end")},
                    **{f"{end}_lng": depot.lng for end in ("start", "end")},
                    "start_earliest": "07:00",
                    "end_latest": "17:00",
                    "max_load_kg": kg,
                    "max_load_pallets": pallets,
                    "fixed_cost": fixed_cost,
                    "cost_per_hour": 38,
                    "cost_per_kilometer": per_km,
                    "break_earliest": "11:30",
                    "break_latest": "13:00",
                    "break_duration_s": 1_800,
                }
                for number in range(1, count + 1)
            ]
    return pl.DataFrame(rows)


def shipments() -> pl.DataFrame:
    rng = random.Random(0)
    rows: list[dict[str, object]] = []
    for day in DATES:
        for region in REGIONS:
            orders = [_order(rng, region) for _ in range(region.orders_a_day + rng.randint(-8, 8))]
            orders[-1] |= {"load_kg": 6_000, "load_pallets": 9}  # more than any truck takes
            orders[-2] |= {"delivery_earliest": "19:00", "delivery_latest": "20:00"}  # after hours
            for order in orders:
                key = {"service_date": day, "region": region.name}
                rows.append(key | {"shipment_id": f"{len(rows) + 1:05}"} | order)
    return pl.DataFrame(rows, infer_schema_length=None)


def _order(rng: random.Random, region: DemoRegion) -> dict[str, object]:
    town, lat, lng = _somewhere(rng, region)
    earliest, latest = rng.choice(_WINDOWS)
    pallets = rng.choice((1, 1, 2)) if rng.random() < 0.08 else 0
    order: dict[str, object] = {
        "customer": f"{rng.choice(_TRADES)} {town.name} {rng.randint(1, 40)}",
        "delivery_lat": lat,
        "delivery_lng": lng,
        "delivery_earliest": earliest,
        "delivery_latest": latest,
        "delivery_duration_s": 600 if pallets else rng.choice((240, 300, 420)),
        "load_kg": pallets * rng.randint(120, 260) or rng.randint(2, 55),
        "load_pallets": pallets,
        "penalty_cost": rng.choice((8, 15, 30)) if rng.random() < 0.15 else None,
    }
    if pallets > 1:  # it needs a tail lift
        order["allowed_vehicles"] = [f"truck-{number + 1}" for number in range(region.trucks)]
    elif rng.random() < 0.1:
        _, order["pickup_lat"], order["pickup_lng"] = _somewhere(rng, region)
        order["pickup_duration_s"] = 300
    return order


def _somewhere(rng: random.Random, region: DemoRegion) -> tuple[Town, float, float]:
    [town] = rng.choices(region.towns, [town.weight for town in region.towns])
    north, east = (rng.gauss(0, town.radius_km) / _KM_PER_DEGREE for _ in range(2))
    lng = town.lng + east / math.cos(math.radians(town.lat))
    return town, round(town.lat + north, 5), round(lng, 5)
