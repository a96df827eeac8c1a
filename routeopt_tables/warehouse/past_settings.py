"""The settings with which a stored plan was made, for a replay, a scenario or an export.

`run.json` holds what was stated. The plan's own row adds what was left to a default, and is the
only record for a plan that release 0.1.0 stored from a batch or the watched folder.
"""

import re
from dataclasses import replace

from ..model import build_model
from ..settings import Settings
from ..stages import own_travel
from ..travel import MatrixTravel
from .runs import StoredRun

_GEODESIC = re.compile(r"geodesic at (\S+) m/s")


def past_settings(run: StoredRun) -> Settings:
    facts = run.table("plans")
    if facts.is_empty():
        return run.settings
    recorded = Settings(workers=facts["workers"][0] or None, seed=facts["seed"][0])
    if speed := _GEODESIC.fullmatch(unstated_travel(run) or ""):
        recorded = replace(recorded, geodesic_meters_per_second=float(speed[1]))
    return run.settings.over(recorded)


def unstated_travel(run: StoredRun) -> str | None:
    """The plan's `travel_source`, if neither the run's settings nor its tables name a source."""
    facts = run.table("plans")
    if facts.is_empty() or run.settings.names_travel:
        return None
    source = facts["travel_source"][0]
    if source == MatrixTravel().description:  # This spares reading them.
        return None
    return None if own_travel(build_model(run.inputs(["matrices", "request_options"]))) else source


def unstored_roads(run: StoredRun) -> str | None:
    """The plan's `travel_source`, if that is roads and the run's settings do not name them."""
    source = unstated_travel(run)
    return source if source and source.startswith("roads") else None


def is_loaded_response(run: StoredRun) -> bool:
    """Whether the plan was loaded from a response, and so is the result of no search here."""
    return run.table("plans")["work"].is_null().any()
