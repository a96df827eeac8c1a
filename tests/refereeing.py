"""Judge the responses that tests get.

`check_response` judges every one. So does the referee, a judge that was written apart from this
project, if `tools/referee.py` is in the folder `ROUTEOPT_SHARED`.
"""

import importlib.util
import os
from functools import cache
from pathlib import Path

from routeopt_tables import check_response
from routeopt_tables.api.codec.messages import to_json
from routeopt_tables.api.codec.reading import read_request, read_response
from routeopt_tables.api.codec.shapes import REQUEST, RESPONSE
from routeopt_tables.api.mapping.labels import resolve_labels
from routeopt_tables.api.optimize import answer
from routeopt_tables.settings import Settings
from routeopt_tables.stages import RunControls
from routeopt_tables.travel import GeodesicTravel

_REPOSITORY = Path(__file__).parents[1]


def shared_folder():
    """A relative ROUTEOPT_SHARED starts at the repository, as tests change the working folder."""
    return (_REPOSITORY / os.environ.get("ROUTEOPT_SHARED", "../shared")).resolve()


def solve(request, travel=None, *, stop=None, **settings):
    """The response as canonical JSON. `settings` are those of `Settings`."""
    chosen = Settings(**{"workers": 1, **settings})
    answered = answer(read_request(request), chosen, travel, controls=RunControls(stop=stop))
    response = to_json(answered.response, RESPONSE)
    if answered.plan is not None:
        judge(request, response, travel)
    return response


def judge(request, response, travel=None):
    """Fail unless the response is right. Both may be in any form that `optimize_tours` takes."""
    verdict = check_response(request, response, travel=travel)
    faults = [
        *(f"check_response objects: {fault}" for fault in verdict.broken_rules),
        *(f"check_response objects: {fault}" for fault in verdict.misreported_figures),
    ]
    path = shared_folder() / "tools" / "referee.py"
    if path.is_file():
        pair = _for_referee(request, travel), to_json(read_response(response), RESPONSE)
        faults += [f"the referee objects: {fault}" for fault in _load_referee(path)(*pair).judge()]
    assert not faults, "\n".join(faults)


def _for_referee(request, travel):
    """The referee knows no labels, objectives or outside travel, so write those out for it."""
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
    return to_json(asked, REQUEST)


def _drop_ignored_routes(request):
    """The API drops ignored vehicles and shipments from injected routes; the referee does not."""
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
def _load_referee(path):
    spec = importlib.util.spec_from_file_location("referee", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.Referee
