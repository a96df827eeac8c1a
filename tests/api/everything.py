"""Valid requests, in canonical JSON, that between them set every field of the model."""

from tests.api.town import at, changed, point, road, visit


def soft_window(first, last):
    return {
        "startTime": at(first),
        "endTime": at(last),
        "softStartTime": at(first, 10),
        "softEndTime": at(last - 1),
        "costPerHourBeforeSoftStartTime": 1.5,
        "costPerHourAfterSoftEndTime": 2.5,
    }


def full_visit(km):
    return visit(
        km,
        timeWindows=[soft_window(8, 17)],
        duration="120s",
        cost=0.5,
        loadDemands={"boxes": {"amount": "1"}},
        visitTypes=["stairs"],
        label="Bäckerei „Süd“",
        avoidUTurns=True,
    )


def duration_limit():
    return {
        "maxDuration": "34000s",
        "softMaxDuration": "3000s",
        "costPerHourAfterSoftMax": 3.0,
        "quadraticSoftMaxDuration": "4000s",
        "costPerSquareHourAfterQuadraticSoftMax": 4.0,
    }


LOAD_COST = {
    "loadThreshold": "2",
    "costPerUnitBelowThreshold": 0.1,
    "costPerUnitAboveThreshold": 0.2,
}
SHIPMENT = {
    "displayName": "The first",
    "pickups": [full_visit(0), visit(20, timeWindows=[{"endTime": at(9)}, {"startTime": at(10)}])],
    "deliveries": [full_visit(10)],
    "loadDemands": {"boxes": {}, "kg": {"amount": "3"}},
    "penaltyCost": 900.0,
    "allowedVehicleIndices": [1, 0],
    "costsPerVehicle": [2.0],
    "costsPerVehicleIndices": [1],
    "pickupToDeliveryRelativeDetourLimit": 20.0,
    "pickupToDeliveryAbsoluteDetourLimit": "9000s",
    "pickupToDeliveryTimeLimit": "9500s",
    "shipmentType": "piano",
    "label": "a",
}
VEHICLE = {
    "displayName": "The van",
    "travelMode": "DRIVING",
    "routeModifiers": {f"avoid{what}": True for what in ("Tolls", "Highways", "Ferries", "Indoor")},
    "startTags": ["km0", "fast"],
    "endTags": ["km0"],
    "startTimeWindows": [soft_window(8, 10)],
    "endTimeWindows": [soft_window(9, 18)],
    "travelDurationMultiple": 1.5,
    "unloadingPolicy": "LAST_IN_FIRST_OUT",
    "loadLimits": {
        "boxes": {"softMaxLoad": "1", "costPerUnitAboveSoftMax": 0.5},
        "kg": {
            "maxLoad": "10",
            "softMaxLoad": "2",
            "costPerUnitAboveSoftMax": 1.0,
            "startLoadInterval": {"min": "1", "max": "9"},
            "endLoadInterval": {"min": "1", "max": "8"},
            "costPerKilometer": LOAD_COST,
            "costPerTraveledHour": LOAD_COST,
        },
    },
    "costPerHour": 6.0,
    "costPerTraveledHour": 7.0,
    "costPerKilometer": 1.0,
    "fixedCost": 5.0,
    "usedIfRouteIsEmpty": True,
    "routeDurationLimit": duration_limit(),
    "travelDurationLimit": duration_limit(),
    "routeDistanceLimit": {
        "maxMeters": "200000",
        "softMaxMeters": "1000",
        "costPerKilometerAboveSoftMax": 0.3,
    },
    "extraVisitDurationForVisitType": {"stairs": "60s"},
    "breakRule": {
        "breakRequests": [
            {"earliestStartTime": at(9), "latestStartTime": at(13), "minDuration": "900s"}
        ],
        "frequencyConstraints": [{"minBreakDuration": "600s", "maxInterBreakDuration": "30000s"}],
    },
    "label": "van",
}
EARLIER_ROUTE = {
    "vehicleIndex": 1,
    "vehicleLabel": "truck",
    "vehicleStartTime": at(8),
    "vehicleEndTime": at(12),
    "visits": [
        {"isPickup": True, "visitRequestIndex": 1, "startTime": at(9), "shipmentLabel": "a"},
        {"startTime": at(10), "shipmentLabel": "a"},
        {"shipmentIndex": 1, "startTime": at(11), "shipmentLabel": "b"},
    ],
    "breaks": [{"startTime": at(13), "duration": "60s"}],
}
RELAXATION = {
    "level": "RELAX_ALL_AFTER_THRESHOLD",
    "thresholdTime": at(8),
    "thresholdVisitCount": 1,
}


def everything():
    """All that goes with matrices and costs."""
    rows = road()["model"]["durationDistanceMatrices"][0]["rows"]
    leg_limit = {
        "softMaxMeters": "500",
        "costPerKilometerBelowSoftMax": 0.1,
        "costPerKilometerAboveSoftMax": 0.2,
    }
    return changed(
        road(),
        {
            "parent": "projects/p",
            "timeout": "30s",
            "searchMode": "RETURN_FAST",
            "label": "monday",
            "considerRoadTraffic": True,
            "populatePolylines": True,
            "populateTransitionPolylines": True,
            "allowLargeDeadlineDespiteInterruptionRisk": True,
            "maxValidationErrors": 50,
            "injectedFirstSolutionRoutes": [EARLIER_ROUTE],
            "injectedSolutionConstraint": {
                "routes": [EARLIER_ROUTE],
                "skippedShipments": [{"index": 2, "label": "c"}],
                "constraintRelaxations": [
                    {
                        "relaxations": [RELAXATION, {"level": "RELAX_VISIT_TIMES_AFTER_THRESHOLD"}],
                        "vehicleIndices": [1],
                    },
                    {"vehicleIndices": [0]},
                    {"relaxations": [RELAXATION]},
                ],
            },
            "model.shipments[0]": SHIPMENT,
            "model.shipments[1].shipmentType": "trolley",
            "model.shipments[2].shipmentType": "fish",
            "model.vehicles[0]": VEHICLE,
            "model.vehicles[1].startTags": ["km0", "slow"],
            "model.maxActiveVehicles": 2,
            "model.globalDurationCostPerHour": 0.5,
            "model.durationDistanceMatrices": [
                {"rows": rows, "vehicleStartTag": tag} for tag in ("fast", "slow")
            ],
            "model.transitionAttributes": [
                {"srcTag": "km0", "excludedDstTag": "km0", "cost": 1.0, "delay": "30s"},
                {
                    "excludedSrcTag": "km0",
                    "dstTag": "km10",
                    "costPerKilometer": 0.1,
                    "distanceLimit": leg_limit,
                },
            ],
            "model.shipmentTypeIncompatibilities": [
                {"types": ["piano", "fish"], "incompatibilityMode": "NOT_PERFORMED_BY_SAME_VEHICLE"}
            ],
            "model.shipmentTypeRequirements": [
                {
                    "requiredShipmentTypeAlternatives": ["trolley"],
                    "dependentShipmentTypes": ["piano"],
                    "requirementMode": "PERFORMED_BY_SAME_VEHICLE",
                }
            ],
            "model.precedenceRules": [
                {
                    "firstIndex": 0,
                    "firstIsDelivery": True,
                    "secondIndex": 1,
                    "secondIsDelivery": True,
                    "offsetDuration": "-60s",
                }
            ],
        },
    )


def everywhere():
    """The rest: each way to give a place, objectives, and what is ignored."""

    def ways(first, second):
        located = {"location": {"latLng": point(1), "heading": 0}}
        options = {"sideOfRoad": True, "vehicleStopover": True}
        return [
            {f"{first}Location": point(2), f"{second}Location": point(3)},
            {f"{first}Location": {"latitude": 51.5}, f"{second}Location": {"longitude": 32.5}},
            {f"{first}Waypoint": located | options, f"{second}Waypoint": located | options},
            {f"{first}Waypoint": {"placeId": "gate"}, f"{second}Waypoint": {"placeId": "yard"}},
        ]

    visits = ways("arrival", "departure")
    return {
        "model": {
            "globalStartTime": at(8),
            "globalEndTime": at(18),
            "shipments": [{"pickups": visits, "deliveries": visits, "ignore": True}],
            "vehicles": [places | {"ignore": True} for places in ways("start", "end")],
            "objectives": [{"type": "MIN_DISTANCE", "weight": 2.0}],
        },
        "solvingMode": "VALIDATE_ONLY",
        "refreshDetailsRoutes": [{"vehicleIndex": 2}],
        "populatePolylines": True,
        "useGeodesicDistances": True,
        "geodesicMetersPerSecond": 7.5,
    }
