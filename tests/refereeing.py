"""Every response in the tests is judged by the independent referee, where that is present."""

import importlib.util
import os
from functools import cache
from pathlib import Path

from routeopt_tables.api.codec.messages import to_json
from routeopt_tables.api.codec.reading import read_request, read_response
from routeopt_tables.api.codec.shapes import REQUEST, RESPONSE
from routeopt_tables.api.mapping.labels import resolve_labels
from routeopt_tables.api.optimize import answer
from routeopt_tables.settings import Settings
from routeopt_tables.travel import GeodesicTravel

SHARED = Path(os.environ.get("ROUTEOPT_SHARED", Path(__file__).parents[2] / "shared")).resolve()


def solve(request, travel=None, **settings):
    """The response as canonical JSON. `settings` are those of `stages.Settings`."""
    answered = answer(read_request(request), Settings(**{"workers": 1, **settings}), travel)
    response = to_json(answered.response, RESPONSE)
    if answered.plan is not None:
        judge(request, response, travel)
    return response


def judge(request, response, travel=None):
    """Both may be in any form that `optimize_tours` takes."""
    if (referee := _referee()) is None:
        return
    asked = read_request(request)
    if asked.get("interpret_injected_solutions_using_labels"):
        asked = resolve_labels(asked, []) | {"interpret_injected_solutions_using_labels": False}
    _drop_ignored_routes(asked)
    if asked.get("model", {}).get("objectives"):
        transforming = asked | {"solving_mode": "TRANSFORM_AND_RETURN_REQUEST"}
        asked = answer(transforming).response["processed_request"]
    if isinstance(travel, GeodesicTravel) and not asked.get("use_geodesic_distances"):
        speed = travel.meters_per_second
        asked |= {"use_geodesic_distances": True, "geodesic_meters_per_second": speed}
    faults = referee(to_json(asked, REQUEST), to_json(read_response(response), RESPONSE)).judge()
    assert not faults, "the referee objects:\n" + "\n".join(faults)


def _drop_ignored_routes(request):
    """The contract takes what is ignored out of injected routes; the referee would keep it."""
    model, constraint = request.get("model"), request.get("injected_solution_constraint", {})

    def is_ignored(kind, message):
        return model[f"{kind}s"][message.get(f"{kind}_index", 0)].get("ignore")

    constraint["routes"] = [
        route
        for route in constraint.get("routes", ())
        if not is_ignored("vehicle", route)
        and not any(is_ignored("shipment", visit) for visit in route.get("visits", ()))
    ]


@cache
def _referee():
    path = SHARED / "tools" / "referee.py"
    if not path.is_file():
        return None
    spec = importlib.util.spec_from_file_location("referee", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.Referee
