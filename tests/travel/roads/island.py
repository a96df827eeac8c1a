"""A tiny map, with four ways from WEST to EAST that get slower as they get plainer.

   .---- motorway ----.
   |.--- toll road ---.|
WEST ----- ferry ----- EAST ~~ ferry ~~ ISLE           (a lane that joins nothing: APART)
   '------ lane ------'
"""

import polars as pl

from routeopt_tables.model import build_model

NODES = {
    "w0": (47.0, 8.99),
    "w": (47.0, 9.0),
    "e": (47.0, 9.04),
    "e0": (47.0, 9.05),
    "isle": (47.0, 9.08),
    "isle0": (47.0, 9.09),
    "motorway": (47.004, 9.02),
    "toll": (47.008, 9.02),
    "lane": (46.97, 9.02),
    "apart": (47.1, 9.0),
    "apart0": (47.1, 9.01),
}
STREET = {"highway": "residential"}
FERRY = {"route": "ferry", "motorcar": "yes", "foot": "yes", "duration": "00:06"}
WAYS = [
    (["w0", "w"], STREET),
    (["e", "e0"], STREET),
    (["isle", "isle0"], STREET),
    (["apart", "apart0"], STREET),
    (["w", "motorway", "e"], {"highway": "motorway", "oneway": "no"}),
    (["w", "toll", "e"], {"highway": "primary", "toll": "yes"}),
    (["w", "e"], FERRY),
    (["w", "lane", "e"], STREET),
    (["e0", "isle"], FERRY),
]
WEST, EAST, ISLE = (47.0, 8.995), (47.0, 9.045), (47.0, 9.085)
APART, MOUNTAIN = (47.1, 9.005), (46.5, 9.0)


def write_map(path, ways=WAYS):
    ids = {name: number for number, name in enumerate(NODES, start=1)}
    lines = [f'<node id="{ids[n]}" lat="{lat}" lon="{lng}"/>' for n, (lat, lng) in NODES.items()]
    for number, (nodes, tags) in enumerate(ways, start=1):
        lines.append(f'<way id="{number}">')
        lines += [f'<nd ref="{ids[name]}"/>' for name in nodes]
        lines += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append("</way>")
    path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]))
    return path


def tables_of(points, vehicles=({},), **visit):
    """Deliveries at `points`, by vehicles that are based at WEST."""
    depot = dict(zip(("start_lat", "start_lng", "end_lat", "end_lng"), WEST * 2, strict=True))
    extra = {f"delivery_{name}": value for name, value in visit.items()}
    shipments = [
        {"shipment_id": str(number), "delivery_lat": lat, "delivery_lng": lng, **extra}
        for number, (lat, lng) in enumerate(points)
    ]
    fleet = [{"vehicle_id": f"v{n}", **depot, **own} for n, own in enumerate(vehicles)]
    return {"shipments": pl.DataFrame(shipments), "vehicles": pl.DataFrame(fleet)}


def model_of(*arguments, **visit):
    return build_model(tables_of(*arguments, **visit))


def along_the_lane(count):
    return [
        (47.0 - 0.03 * share, 9.0 + 0.02 * share) for share in (n / 50 for n in range(5, 5 + count))
    ]
