"""The report as one file: its data, its styles, and Leaflet are all inside."""

import base64
import hashlib
import re
from importlib.resources import files
from typing import NamedTuple
from zoneinfo import ZoneInfo

import jinja2

from .payload import payload
from .scene import Row, Scene

_SCRIPTS = ("common.js", "map.js", "timeline.js", "panels.js", "main.js")


def to_html(scene: Scene) -> str:
    page = files(__package__) / "page"
    leaflet = files("xstatic.pkg.leaflet") / "data"
    library = re.sub(r"//# sourceMappingURL=.*", "", (leaflet / "leaflet.js").read_text("utf-8"))
    script = "\n".join([library, *((page / name).read_text("utf-8") for name in _SCRIPTS)])
    styles = [leaflet / "leaflet.css", page / "report.css"]
    zone = ZoneInfo(scene.totals["timezone"] or "UTC")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string((page / "report.html").read_text("utf-8")).render(
        totals=scene.totals,
        zone=zone.key,
        figures=_figures(scene),
        skips=_skips_by_reason(scene),
        names=scene.names,
        warnings=scene.plan["validation_errors"]["message"].to_list(),
        data=payload(scene, zone),
        style="\n".join(path.read_text("utf-8") for path in styles),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


class _Figure(NamedTuple):
    name: str
    value: str
    note: str
    needs_attention: bool = False


def _figures(scene: Scene) -> list[_Figure]:
    totals = scene.totals
    visits = scene.plan["visits"]
    cost = totals["total_cost"]
    served = totals["performed_shipment_count"]
    mandatory = totals["skipped_mandatory_shipment_count"]
    km = totals["travel_distance_m"] / 1000
    late = (visits["late_s"] > 0).sum()

    def hours(of: str) -> str:
        return f"{totals[f'{of}_duration_s'] / 3600:,.1f} h"

    return [
        _Figure("Cost", f"{cost:,.2f}", f"{cost / served:,.2f} a shipment" if served else ""),
        _Figure("Served", f"{served:,}", f"{visits.height:,} visits"),
        _Figure("Skipped", f"{len(scene.skipped):,}", f"{mandatory:,} mandatory", mandatory > 0),
        _Figure("Vehicles", f"{len(scene.routes):,}", f"of {scene.plan['routes'].height:,}"),
        _Figure("Distance", f"{km:,.0f} km", f"{hours('travel')} of travel"),
        _Figure("Working time", hours("total"), f"{hours('wait')} waiting"),
        _Figure("Late visits", f"{late:,}", "after a soft deadline"),
    ]


def _skips_by_reason(scene: Scene) -> list[tuple[str, list[Row]]]:
    groups: dict[str, list[Row]] = {}
    for position, skip in enumerate(scene.skipped):
        groups.setdefault(skip["reason"], []).append(skip | {"position": position})
    return sorted(groups.items(), key=lambda group: -len(group[1]))
