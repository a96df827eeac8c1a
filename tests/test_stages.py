"""How the stages share a timeout, and what they warn of."""

import threading

import polars as pl
import pytest

from routeopt_tables import RoadTravel, stages
from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.optimize import answer
from routeopt_tables.api.preparing import prepare_request
from routeopt_tables.model import build_model
from routeopt_tables.settings import ALL_TIME, Settings
from routeopt_tables.stages.searching import DEFAULT_TIMEOUT_S, assembling_s, seconds_for_search
from routeopt_tables.validation import Code
from tests.api.town import town


@pytest.mark.parametrize(
    ("settings", "own_timeout_s", "used_s", "expected_s"),
    [
        (Settings(), None, 3, None),
        (Settings(), 0, 3, None),
        (Settings(), 20, 3, 17),
        (Settings(timeout_s=10), 20, 3, 7),
        (Settings(search_mode=ALL_TIME), None, 3, DEFAULT_TIMEOUT_S - 3),
        (Settings(timeout_s=10), None, 30, 0.5),
        (Settings(timeout_s=1), None, 30, 0.25),
    ],
)
def test_the_search_gets_what_is_left_of_the_timeout(settings, own_timeout_s, used_s, expected_s):
    options = pl.DataFrame({"timeout_s": [own_timeout_s]}, {"timeout_s": pl.Float64})
    model = build_model({"request_options": options})
    assert seconds_for_search(model, settings, used_s) == expected_s


def test_time_is_kept_back_only_where_roads_will_be_drawn(tmp_path):
    roads = RoadTravel("http://127.0.0.1:1", cache_dir=tmp_path)  # It is never asked.
    tables, undrawn = prepare_request(read_request(town(geodesic=False)), roads)
    model = build_model(tables)
    assert assembling_s(undrawn) == assembling_s(stages.prepare(model))
    assert assembling_s(stages.prepare(model, roads)) > assembling_s(undrawn) + 0.1


def test_an_answer_has_the_warnings_of_its_plan_once():
    stop = threading.Event()
    stop.set()
    answered = answer(read_request(town(40)), controls=stages.RunControls(stop=stop))
    codes = [finding.code for finding in answered.findings]
    assert codes == answered.plan.validation_errors["code"].to_list()
    assert codes.count(Code.WARNING_SEARCH_CUT_SHORT) == 1
