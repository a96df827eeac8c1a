"""The report as one file: its data, its styles, and Leaflet are all inside."""

import base64
import hashlib
import re
from importlib.resources import files
from zoneinfo import ZoneInfo

import jinja2

from .payload import payload
from .scene import Row, Scene

_SCRIPTS = ("common.js", "map.js", "timeline.js", "panels.js", "main.js")


def to_html(scene: Scene) -> str:
    page, leaflet = files(__package__) / "page", files("xstatic.pkg.leaflet") / "data"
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


def _figures(scene: Scene) -> list[tuple[str, str, str, bool]]:
    """The name, value and note of each key figure, and whether it needs attention."""
    totals, fleet = scene.totals, scene.plan["routes"].height
    cost, served = totals["total_cost"], totals["performed_shipment_count"]
    mandatory = totals["skipped_mandatory_shipment_count"]
    hours, km = totals["total_duration_s"] / 3600, totals["travel_distance_m"] / 1000
    late = int((scene.plan["visits"]["late_s"] > 0).sum())
    return [
        ("Cost", f"{cost:,.2f}", f"{cost / served:,.2f} a shipment" if served else "", False),
        ("Served", f"{served:,}", f"{scene.plan['visits'].height:,} visits", False),
        ("Skipped", f"{len(scene.skipped):,}", f"{mandatory:,} mandatory", mandatory > 0),
        ("Vehicles", f"{len(scene.routes):,}", f"of {fleet:,}", False),
        (
            "Distance",
            f"{km:,.0f} km",
            f"{totals['travel_duration_s'] / 3600:,.1f} h of travel",
            False,
        ),
        (
            "Working time",
            f"{hours:,.1f} h",
            f"{totals['wait_duration_s'] / 3600:,.1f} h waiting",
            False,
        ),
        ("Late visits", f"{late:,}", "after a soft deadline", False),
    ]


def _skips_by_reason(scene: Scene) -> list[tuple[str, list[Row]]]:
    groups: dict[str, list[Row]] = {}
    for position, skip in enumerate(scene.skipped):
        groups.setdefault(skip["reason"], []).append(skip | {"position": position})
    return sorted(groups.items(), key=lambda group: -len(group[1]))
