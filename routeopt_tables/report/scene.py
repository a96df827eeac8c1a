"""A plan, joined with details from its inputs: depots, capacities, names and skipped places."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl
import polyline

from ..model import build_model
from ..travel.polylines import joined
from ..travel.stops import Point, read_stops

Row = dict[str, Any]
_NAME_COLUMNS = ("display_name", "customer", "label")


@dataclass(frozen=True)
class Route:
    """One used vehicle's rows of the plan's tables. `line` is empty with no coordinates."""

    row: Row
    visits: list[Row]
    transitions: list[Row]
    breaks: list[Row]
    costs: list[Row]
    capacities: dict[str, int | None]
    depots: list[Point]
    line: list[Point]


class Scene:
    def __init__(
        self,
        plan: Mapping[str, pl.DataFrame],
        inputs: Mapping[str, pl.DataFrame],
        day_start: datetime | None = None,
    ) -> None:
        self.plan = plan
        self.totals = plan["plans"].row(0, named=True)
        self.names = _names(inputs.get("shipments", pl.DataFrame()))
        model = build_model({n: frame for n, frame in inputs.items() if n != "matrices"}, day_start)
        stops = read_stops(model)
        # A shipment's deliveries come last, so a skipped pair is shown at its delivery.
        places = {stop.owner_id: stop.point for stop in stops.arrivals if stop.point}
        self.skipped: list[Row] = [
            row | {"point": places.get(row["shipment_id"])}
            for row in plan["skipped_shipments"].to_dicts()
        ]
        visits, transitions, breaks, costs = (
            _by_vehicle(plan[name]) for name in ("visits", "transitions", "breaks", "costs")
        )
        limits = _by_vehicle(model["load_limits"])
        self.routes = []
        for row in plan["routes"].filter("is_used").to_dicts():
            vehicle_id = row["vehicle_id"]
            index = row["vehicle_index"]
            start = stops.starts[index].point
            end = stops.ends[index].point
            points = [start, *map(point_of, visits[vehicle_id]), end]
            route = Route(
                row=row,
                visits=visits[vehicle_id],
                transitions=transitions[vehicle_id],
                breaks=breaks[vehicle_id],
                costs=costs[vehicle_id],
                capacities={limit["load_type"]: limit["max_load"] for limit in limits[vehicle_id]},
                depots=[point for point in (start, end) if point],
                line=_drawn(row, transitions[vehicle_id]) or [point for point in points if point],
            )
            self.routes.append(route)


def point_of(visit: Row) -> Point | None:
    return None if visit["lat"] is None else (visit["lat"], visit["lng"])


def _by_vehicle(frame: pl.DataFrame) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in frame.iter_rows(named=True):
        rows[row["vehicle_id"]].append(row)
    return rows


def _names(shipments: pl.DataFrame) -> dict[str, str]:
    columns = [name for name in _NAME_COLUMNS if shipments.schema.get(name) == pl.String]
    if not columns:
        return {}
    named = shipments.select("shipment_id", name=pl.coalesce(columns))
    return dict(named.filter(pl.col("name") != pl.col("shipment_id")).iter_rows())


def _drawn(route: Row, transitions: list[Row]) -> list[Point]:
    """The route's polyline as points, or none if it is invalid, as a loaded response's may be."""
    parts = [route["polyline"]] if route["polyline"] else [t["polyline"] for t in transitions]
    try:
        points = joined(polyline.decode(part) for part in parts if part)
    except IndexError:
        return []
    return points if all(abs(lat) <= 90 and abs(lng) <= 180 for lat, lng in points) else []
