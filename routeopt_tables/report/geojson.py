"""Routes, visits and skipped shipments as one GeoJSON feature collection."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from ..travel.stops import Point
from .scene import Row, Scene, point_of

_ROUTE = (
    *("vehicle_id", "start_time", "end_time", "visit_count", "travel_distance_m"),
    *("total_duration_s", "total_cost"),
)
_VISIT = ("vehicle_id", "sequence", "shipment_id", "is_pickup", "start_time", "end_time", "late_s")
_SKIP = ("shipment_id", "is_mandatory", "reason_code", "reason")


def to_geojson(scene: Scene) -> str:
    """A route or stop with no coordinates is still a feature, with a null geometry."""
    collection = {"type": "FeatureCollection", "features": list(_features(scene))}
    return json.dumps(collection, ensure_ascii=False, default=_in_iso_form) + "\n"


def _features(scene: Scene) -> Iterator[Row]:
    def feature(kind: str, geometry: Row | None, row: Row, columns: Sequence[str]) -> Row:
        properties = {name: row[name] for name in ("service_date", "region", *columns)}
        if "shipment_id" in columns:
            properties["name"] = scene.names.get(row["shipment_id"])
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | properties}

    for route in scene.routes:
        line = {"type": "LineString", "coordinates": [[lng, lat] for lat, lng in route.line]}
        yield feature("route", line if len(route.line) > 1 else None, route.row, _ROUTE)
        for visit in route.visits:
            yield feature("visit", _point(point_of(visit)), visit, _VISIT)
    for skip in scene.skipped:
        yield feature("skipped", _point(skip["point"]), skip, _SKIP)


def _point(point: Point | None) -> Row | None:
    return None if point is None else {"type": "Point", "coordinates": point[::-1]}


def _in_iso_form(value: Any) -> str:
    if not isinstance(value, date):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return value.isoformat()
