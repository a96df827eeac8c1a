"""Each code, from the smallest change to a valid request that earns it."""

import csv
import re
from pathlib import Path

import pytest

from routeopt_tables.api.codec.reading import read_request
from routeopt_tables.api.optimize import answer
from routeopt_tables.validation import Code
from tests.api.town import at, changed, injected, point, road, town
from tests.validation.changes import (
    CONSTRAINT,
    FIRST,
    LABELS,
    LONG,
    NEVER,
    ROW,
    D,
    M,
    S,
    V,
    apart,
    attribute,
    breaks,
    distance,
    duration,
    early,
    frequency,
    groups,
    late,
    load,
    needs,
    pair,
    precedence,
    rest,
    soft,
    square,
    two_windows,
    window,
)

ON_ROAD = [
    (12, {"timeout": "-1s"}),
    (12, {"useGeodesicDistances": True, "geodesicMetersPerSecond": 5}),
    (12, {"searchMode": 9}),
    (1203, {"maxValidationErrors": 0}),
    (20, {FIRST: [injected(0, 0), injected(0, 1)]}),
    (20, {FIRST: [injected(0, 0), injected(1, 0)]}),
    (20, {FIRST: [injected(0, 0)], f"{S}.allowedVehicleIndices": [1]}),
    (20, {FIRST: [injected(0, 0)]} | pair()),
    (20, {FIRST: [{"visits": [{"isPickup": True}]}]} | pair()),
    (20, {FIRST: [{"visits": [{}, {"isPickup": True}]}]} | pair()),
    (20, {FIRST: [injected(0, 0, 1, first=8)], f"{FIRST}[0].visits[1].startTime": at(8, 30)}),
    (20, {CONSTRAINT: {"routes": [injected(0, 0)], "skippedShipments": [{"index": 0}]}}),
    (20, groups([0], [1, 0])),
    (20, groups([], [])),
    (20, {f"{CONSTRAINT}.constraintRelaxations": [{"relaxations": [{"thresholdVisitCount": 1}]}]}),
    (2000, {FIRST: [injected(0)]} | LABELS),
    (2001, {"model.shipments[1].label": "a"} | LABELS),
    (2001, {FIRST: [{"vehicleLabel": "van"}, {"vehicleLabel": "van"}]} | LABELS),
    (
        2002,
        {f"{CONSTRAINT}.routes": [{"vehicleLabel": "van"}, {"vehicleLabel": "gone"}]}
        | groups([0])
        | LABELS,
    ),
    (
        2005,
        {
            FIRST: [injected(0, 0)],
            "refreshDetailsRoutes": [injected(0, 0)],
            "populatePolylines": True,
        },
    ),
    (2008, {"refreshDetailsRoutes": [injected(0, 0)]}),
    (22, {f"{M}.globalDurationCostPerHour": -1}),
    (22, {f"{M}.objectives": [{"type": "MIN_DISTANCE"}]}),
    (2200, {f"{M}.vehicles": [{}] * 20_001}),
    (2201, {f"{S}.loadDemands": {f"t{n}": {} for n in range(1001)}}),
    (2202, {f"{M}.globalStartTime": NEVER, f"{M}.globalEndTime": {"seconds": 9000}}),
    (2203, {f"{M}.globalEndTime": "2027-03-15T18:00:00.5Z"}),
    (2204, {f"{M}.globalEndTime": at(7)}),
    (2205, {f"{M}.globalStartTime": None}),
    (2206, {f"{M}.maxActiveVehicles": 0}),
    (
        2207,
        {f"{M}.durationDistanceMatrix{s}Tags": [*map(str, range(10_001))] for s in ("Src", "Dst")},
    ),
    (24, {FIRST: [injected(2, 0)]}),
    (24, {FIRST: [injected(0, -1)]}),
    (24, {FIRST: [{"visits": [{"visitRequestIndex": 1}]}]}),
    (24, {f"{CONSTRAINT}.skippedShipments": [{"index": 3}]}),
    (24, groups([7])),
    (26, {f"{D}.tags": ["nowhere"]}),
    (26, {f"{D}.tags": ["km10", "km20"]}),
    (26, {f"{V}.startTags": ["km00"]}),
    (26, {f"{M}.durationDistanceMatrixSrcTags[1]": "km0"}),
    (26, {f"{M}.durationDistanceMatrices[0].vehicleStartTag": "fast"}),
    (2800, window(startTime=NEVER)),
    (2801, window(endTime={"seconds": 10**17})),
    (2802, early(softStartTime=NEVER)),
    (2803, late(softEndTime={"seconds": 1805104800, "nanos": 5000})),
    (2804, window(endTime=at(19))),
    (2805, window(startTime=at(10), endTime=at(9))),
    (2806, early(costPerHourBeforeSoftStartTime="NaN")),
    (2807, late(costPerHourAfterSoftEndTime=-1)),
    (2808, early(softStartTime=None)),
    (2809, late(softEndTime=None)),
    (2810, early(costPerHourBeforeSoftStartTime=None)),
    (2811, late(costPerHourAfterSoftEndTime=None)),
    (2812, two_windows(endTime=at(12))),
    (2812, {f"{V}.endTimeWindows": [{}, {"startTime": at(12)}]}),
    (2813, early(startTime=at(11))),
    (2814, early(endTime=at(9))),
    (2815, late(startTime=at(11))),
    (2816, late(endTime=at(9))),
    (2817, two_windows(softStartTime=at(9), costPerHourBeforeSoftStartTime=1)),
    (2818, two_windows(softEndTime=at(9), costPerHourAfterSoftEndTime=1)),
    (3000, attribute(cost=-1)),
    (3001, attribute(costPerKilometer="Infinity")),
    (3002, {f"{M}.transitionAttributes": [{"srcTag": "a", "dstTag": "b"}] * 2}),
    (3003, attribute(distanceLimit={"maxMeters": 5})),
    (3004, attribute(srcTag="")),
    (3005, attribute(excludedSrcTag="x")),
    (3006, attribute(dstTag=None)),
    (3007, attribute(excludedDstTag="x")),
    (3008, attribute(delay="-1s")),
    (3009, attribute(delay=LONG)),
    (31, {f"model.shipments[{n}].loadDemands": {"kg": {"amount": 6 * 10**17}} for n in (0, 1)}),
    (3100, {f"{D}.loadDemands": {"kg": {"amount": -1}}}),
    (33, load(costPerKilometer={"loadThreshold": -1})),
    (3303, load(softMaxLoad=1, costPerUnitAboveSoftMax=-1)),
    (3304, load(softMaxLoad=1)),
    (3305, load(costPerUnitAboveSoftMax=1)),
    (3306, load(softMaxLoad=-1, costPerUnitAboveSoftMax=1)),
    (3308, load(maxLoad=-1)),
    (3309, load(maxLoad=1, softMaxLoad=2, costPerUnitAboveSoftMax=1)),
    (34, load(startLoadInterval={"min": 2**63 - 1})),
    (3401, load(startLoadInterval={"min": 2, "max": 1})),
    (3402, load(endLoadInterval={"min": -1})),
    (3403, load(endLoadInterval={"max": -1})),
    (3404, load(maxLoad=1, startLoadInterval={"min": 2})),
    (3405, load(maxLoad=1, startLoadInterval={"max": 2})),
    (36, distance(softMaxMeters=1, costPerKilometerBelowSoftMax=1)),
    (3601, distance(softMaxMeters=1, costPerKilometerAboveSoftMax=-1)),
    (3602, distance(softMaxMeters=1)),
    (3603, distance(costPerKilometerAboveSoftMax=1)),
    (3604, distance(maxMeters=-1)),
    (3605, distance(softMaxMeters=-1, costPerKilometerAboveSoftMax=1)),
    (3606, distance(maxMeters=1, softMaxMeters=2, costPerKilometerAboveSoftMax=1)),
    (3800, duration(maxDuration="-1s")),
    (3800, {f"{V}.travelDurationLimit.maxDuration": "1.5s"}),
    (3801, soft("-1s")),
    (3802, soft("1s", -1)),
    (3803, soft("1s", None)),
    (3804, soft(None)),
    (3805, square("-1s")),
    (3806, square("1s", -1)),
    (3807, square("1s", None)),
    (3808, square(None)),
    (3810, soft("2s", maxDuration="1s")),
    (3811, square("2s", maxDuration="1s")),
    (3812, square("1s", maxDuration=LONG) | {f"{M}.globalEndTime": "2027-03-20T00:00:00Z"}),
    (3813, duration(maxDuration=LONG)),
    (3814, soft(LONG)),
    (3815, square(LONG)),
    (40, needs((["x"], ["y"])) | {f"{S}.ignore": True}),
    (4000, pair(pickupToDeliveryAbsoluteDetourLimit="-1s")),
    (4001, pair(pickupToDeliveryAbsoluteDetourLimit=LONG)),
    (4002, pair(pickupToDeliveryTimeLimit="-1s")),
    (4003, pair(pickupToDeliveryTimeLimit=LONG)),
    (4005, {f"{S}.deliveries": []}),
    (4006, {f"{S}.penaltyCost": -1}),
    (4006, {f"{S}.penaltyCost": 1e308}),
    (4007, {f"{S}.allowedVehicleIndices": [2]}),
    (4007, {f"{S}.allowedVehicleIndices": [2], f"{V}.label": "index 2"}),
    (4008, {f"{S}.allowedVehicleIndices": [1, 1]}),
    (4009, {f"{S}.costsPerVehicle": [1]}),
    (4010, {f"{S}.costsPerVehicle": [1], f"{S}.costsPerVehicleIndices": [0, 1]}),
    (4011, {f"{S}.costsPerVehicle": [1, -1]}),
    (4012, {f"{S}.costsPerVehicle": [1], f"{S}.costsPerVehicleIndices": [2]}),
    (4013, {f"{S}.costsPerVehicle": [1, 2], f"{S}.costsPerVehicleIndices": [0, 0]}),
    (4014, {f"{S}.pickupToDeliveryTimeLimit": "60s"}),
    (4015, pair(pickupToDeliveryRelativeDetourLimit=-0.5)),
    (42, {f"{V}.startLocation": point(0)}),
    (42, {f"{V}.unloadingPolicy": 7}),
    (4203, {f"{V}.startTags": ["km0", ""]}),
    (4204, {f"{V}.startTags": ["km0", "km0"]}),
    (4205, {f"{V}.endTags": ["km0", ""]}),
    (4206, {f"{V}.endTags": ["km0", "km0"]}),
    (4207, {f"{V}.extraVisitDurationForVisitType": {"lift": "-1s"}}),
    (4208, {f"{V}.extraVisitDurationForVisitType": {"lift": LONG}}),
    (4209, {f"{V}.extraVisitDurationForVisitType": {"": "1s"}}),
    (4216, {f"{V}.ignore": True, f"{V}.usedIfRouteIsEmpty": True}),
    (4217, {f"{V}.costPerKilometer": -1}),
    (4218, {f"{V}.costPerHour": "NaN"}),
    (4219, {f"{V}.costPerTraveledHour": -1}),
    (4220, {f"{V}.fixedCost": "Infinity"}),
    (4221, {f"{V}.travelDurationMultiple": 0}),
    (
        4222,
        duration(maxDuration="60s")
        | {
            f"{V}.startTimeWindows": [{"endTime": at(9)}],
            f"{V}.endTimeWindows": [{"startTime": at(10)}],
        },
    ),
    (44, {f"{D}.cost": -1}),
    (44, {f"{D}.visitTypes": ["lift", "lift"]}),
    (4400, {f"{D}.tags": ["km10", ""]}),
    (4401, {f"{D}.tags": ["km10", "km10"]}),
    (4404, {f"{D}.duration": "-1s"}),
    (4404, {f"{D}.duration": "0.5s"}),
    (4405, {f"{D}.duration": LONG}),
    (46, precedence(offsetDuration={"seconds": -(2**63)})),
    (4600, precedence(firstIndex=None)),
    (4601, precedence(secondIndex=None)),
    (4602, precedence(firstIndex=3)),
    (4603, precedence(secondIndex=-1)),
    (4604, precedence(secondIndex=0)),
    (4605, precedence(firstIsDelivery=False)),
    (4606, precedence(secondIsDelivery=None)),
    (48, breaks(rest(latestStartTime="2027-03-15T12:00:00.1Z"))),
    (4800, frequency() | breaks()),
    (4801, breaks(rest(minDuration=None))),
    (4802, breaks(rest(earliestStartTime=None))),
    (4803, breaks(rest(latestStartTime=None))),
    (4804, breaks(rest(minDuration="0s"))),
    (4805, breaks(rest(latestStartTime=at(10)))),
    (4806, breaks(rest(earliestStartTime=at(7)))),
    (4807, breaks(rest(latestStartTime=at(18)))),
    (4808, breaks(rest(minDuration="3601s"), rest())),
    (4809, frequency(maxInterBreakDuration="0s")),
    (4810, frequency(minBreakDuration="-1s")),
    (4811, frequency(minBreakDuration=LONG)),
    (4812, frequency(maxInterBreakDuration=LONG)),
    (4813, breaks(rest(minDuration=LONG))),
    (4814, frequency(maxInterBreakDuration=None)),
    (4815, frequency(minBreakDuration=None)),
    (5001, apart(["x", ""])),
    (5002, apart(["x"])),
    (5003, apart(["x", "x"])),
    (5004, apart(["x", "y"], mode=0)),
    (52001, needs((["x"], []))),
    (52002, needs(([], ["x"]))),
    (52003, needs((["x"], ["y"]), mode=9)),
    (52005, needs((["x"], ["y", ""]))),
    (52006, needs((["x"], ["y", "y"]))),
    (52007, needs((["x"], ["z"]))),
    (52008, needs((["x", ""], ["y"]))),
    (52009, needs((["x", "x"], ["y"]))),
    (52010, needs((["x"], ["x"]))),
    (52011, needs((["x"], ["y"]), (["y"], ["x"]))),
    (56, {f"{ROW}.durations": ["1s"]}),
    (56, {f"{ROW}.meters[2]": -1}),
    (56, {f"{ROW}.meters": None}),
    (56, {f"{M}.durationDistanceMatrixDstTags": None}),
    (5600, {f"{ROW}.durations[2]": "-1s"}),
    (5600, {f"{ROW}.durations[2]": "1.5s"}),
]
IN_TOWN = [
    (1204, {"geodesicMetersPerSecond": "NaN"}),
    (1205, {"geodesicMetersPerSecond": 0.5}),
    (1206, {"geodesicMetersPerSecond": None}),
    (1214, {"considerRoadTraffic": True, f"{M}.globalStartTime": None, f"{M}.globalEndTime": None}),
    (42, {f"{V}.startLocation.longitude": 181}),
    (42, {f"{V}.startWaypoint": {"location": {"latLng": point(0)}}}),
    (44, {f"{D}.arrivalLocation": None}),
    (44, {f"{D}.arrivalLocation": {}}),
    (44, {f"{D}.arrivalLocation.latitude": -122.4}),
    (44, {f"{D}.departureWaypoint": {"sideOfRoad": True}}),
    (44, {f"{D}.departureWaypoint.location": {"latLng": point(1), "heading": 361}}),
    (90003, {f"{D}.departureWaypoint.placeId": "ChIJ"}),
]
CASES = [(road, *case) for case in ON_ROAD] + [(town, *case) for case in IN_TOWN]
# One mistake that breaks a second rule by itself.
ALSO = {4813: {4807}}
TESTED_ELSEWHERE = {0, 28, 1201, 2010, 5005, 52004, 90001, 90002}


def errors_of(request):
    return answer(read_request(request | {"solvingMode": "VALIDATE_ONLY"})).response[
        "validation_errors"
    ]


@pytest.mark.parametrize(
    ("base", "code", "changes"), CASES, ids=[f"{c[1]}-{n}" for n, c in enumerate(CASES)]
)
def test_a_mistake_earns_its_code_and_no_other(base, code, changes):
    errors = errors_of(changed(base(), changes))
    assert {error["code"] for error in errors} == {code, *ALSO.get(code, ())}
    assert all(error["error_message"] and error["fields"] for error in errors)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {f"{ROW}.durations[2]": "2147483647s"},
        {f"{S}.penaltyCost": 0},
        {f"{V}.breakRule": {}, f"{V}.travelDurationLimit": {}},
        {f"{V}.endTags": None},
        {f"{V}.endTags": ["home"]} | attribute(dstTag="home"),
        load(maxLoad=2**63 - 1, softMaxLoad=0, costPerUnitAboveSoftMax=0),
        load(softMaxLoad=0, costPerUnitAboveSoftMax=2),
        attribute(distanceLimit={"softMaxMeters": 9, "costPerKilometerBelowSoftMax": 1}),
        window(startTime=at(8), endTime=at(8)),
        square("60s"),
        pair(pickupToDeliveryRelativeDetourLimit=0) | {f"{V}.travelDurationMultiple": 2},
        precedence(offsetDuration="-90000s"),
        breaks(rest(minDuration="3600s"), rest()),
        {FIRST: [injected(0, 0)], f"{CONSTRAINT}.routes": [injected(0, 0)]},
    ],
)
def test_what_is_unusual_but_meaningful_passes(changes):
    assert errors_of(changed(road(), changes)) == []


def test_every_error_code_has_a_case():
    errors = {code for code in Code if not code.name.startswith("WARNING_")}
    assert errors - {code for _, code, _ in CASES} == TESTED_ELSEWHERE


def test_each_code_of_the_api_is_raised_under_its_name_or_documented(shared):
    with (shared / "google/validation_codes.csv").open() as file:
        official = {int(row["code"]): row["display_name"] for row in csv.DictReader(file)}
    ours = {code.value: code.name for code in Code if code < 90_000}
    assert ours.items() <= official.items()
    page = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    absent = page[page.index("## Codes that do not arise") :]
    first_cells = " ".join(re.findall(r"^\| ([\d, ]+) \|", absent, re.MULTILINE))
    assert set(map(int, re.findall(r"\d+", first_cells))) == official.keys() - ours.keys()
