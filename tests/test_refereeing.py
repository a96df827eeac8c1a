"""The judge of the tests' responses can fail, with or without the referee."""

import pytest

from tests.api.town import at, changed, road, town
from tests.refereeing import judge

STRICT_REFEREE = """
class Referee:
    def __init__(self, request, response):
        self.cost = response["metrics"]["totalCost"]

    def judge(self):
        return [f"{self.cost} is too dear"]
"""


@pytest.fixture(autouse=True)
def absent_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_SHARED", str(tmp_path / "shared"))
    return tmp_path / "shared"


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"metrics.totalCost": 64}, "total_cost is 64.0, not 65"),
        ({"routes[0].visits[0].startTime": at(7)}, "vehicle 'van'"),
        ({"routes[0].transitions[0].travelDistanceMeters": 1}, "leg 0 takes"),
        ({"routes": None}, "neither performed nor listed"),
    ],
)
def test_a_wrong_response_fails_without_the_referee(solve, changes, fault):
    response = solve(road())
    with pytest.raises(AssertionError, match=f"check_response objects: .*{fault}"):
        judge(road(), changed(response, changes))


def test_the_response_to_another_request_fails_without_the_referee(solve):
    response = solve(town(3))
    with pytest.raises(AssertionError, match="shipment 3 is neither performed nor listed"):
        judge(town(4), response)


def test_a_referee_that_is_present_is_heard_too(solve, absent_folder):
    response = solve(road())
    (absent_folder / "tools").mkdir(parents=True)
    (absent_folder / "tools" / "referee.py").write_text(STRICT_REFEREE)
    with pytest.raises(AssertionError, match=r"the referee objects: 65\.0 is too dear"):
        judge(road(), response)
