"""Small requests that can be worked out on paper: stops along one road, a minute a kilometre."""

import copy
import json
import re

STOPS = (0, 10, 20, 30)


def at(hour, minute=0):
    return f"2027-03-15T{hour:02}:{minute:02}:00Z"


def visit(km, **fields):
    return {"tags": [f"km{km}"], **fields}


def road():
    """Three deliveries and two vans at kilometre 0. One van serves them all for 60 + 5."""
    tags = [f"km{km}" for km in STOPS]
    rows = [
        {
            "durations": [f"{abs(a - b) * 60}s" for b in STOPS],
            "meters": [abs(a - b) * 1000.0 for b in STOPS],
        }
        for a in STOPS
    ]
    return {
        "model": {
            "globalStartTime": at(8),
            "globalEndTime": at(18),
            "shipments": [
                {"label": label, "deliveries": [visit(km, duration="300s")]}
                for label, km in zip("abc", STOPS[1:], strict=True)
            ],
            "vehicles": [
                {
                    "label": label,
                    "startTags": ["km0"],
                    "endTags": ["km0"],
                    "costPerKilometer": 1.0,
                    "fixedCost": fixed,
                }
                for label, fixed in (("van", 5.0), ("truck", 50.0))
            ],
            "durationDistanceMatrixSrcTags": tags,
            "durationDistanceMatrixDstTags": list(tags),
            "durationDistanceMatrices": [{"rows": rows}],
        }
    }


def point(number):
    return {"latitude": 47.1 + number % 7 / 100, "longitude": 9.5 + number % 5 / 100}


def town(count=3, geodesic=True):
    """The same by coordinates. Without `geodesic`, it expects Google's roads."""
    request = {
        "model": {
            "globalStartTime": at(8),
            "globalEndTime": at(18),
            "shipments": [
                {"label": f"s{n}", "deliveries": [{"arrivalLocation": point(n + 1)}]}
                for n in range(count)
            ],
            "vehicles": [
                {
                    "label": "van",
                    "startLocation": point(0),
                    "endLocation": point(0),
                    "costPerKilometer": 1.0,
                }
            ],
        }
    }
    speed = {"useGeodesicDistances": True, "geodesicMetersPerSecond": 10.0}
    return request | (speed if geodesic else {})


def changed(document, changes):
    """A copy with new values at paths such as `model.vehicles[0].fixedCost`. None removes one."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *parents, last = (int(s) if s.isdigit() else s for s in re.findall(r"\w+", path))
        holder = document
        for step in parents:
            holder = holder[step] if isinstance(step, int) else holder.setdefault(step, {})
        if value is None:
            del holder[last]
        else:
            holder[last] = value
    return document


def injected(vehicle, *shipments, first=None):
    """A route of deliveries. From the hour `first`, it has times: one event an hour."""
    route = {"vehicleIndex": vehicle, "visits": [{"shipmentIndex": s} for s in shipments]}
    if first is not None:
        route |= {"vehicleStartTime": at(first), "vehicleEndTime": at(first + len(shipments) + 1)}
        for hour, stop in enumerate(route["visits"], first + 1):
            stop["startTime"] = at(hour)
    return route


def labels(response):
    """The shipments of each route, in order, as one word."""
    return [
        "".join(stop["shipmentLabel"] for stop in route.get("visits", ()))
        for route in response["routes"]
    ]


def save(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document), encoding="utf-8")
    return path
