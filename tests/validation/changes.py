"""Short ways to write one change to the requests of `tests.api.town`."""

from tests.api.town import at, visit

S, V, M = "model.shipments[0]", "model.vehicles[0]", "model"
D = f"{S}.deliveries[0]"
ROW = "model.durationDistanceMatrices[0].rows[1]"
FIRST, CONSTRAINT = "injectedFirstSolutionRoutes", "injectedSolutionConstraint"
LABELS = {"interpretInjectedSolutionsUsingLabels": True}
LONG, NEVER = "90000s", {"seconds": -1}


def window(**fields):
    return {f"{D}.timeWindows": [fields]}


def early(**fields):
    return window(**{"softStartTime": at(10), "costPerHourBeforeSoftStartTime": 1} | fields)


def late(**fields):
    return window(**{"softEndTime": at(10), "costPerHourAfterSoftEndTime": 1} | fields)


def two_windows(**fields):
    return {f"{D}.timeWindows": [{"endTime": at(11), **fields}, {"startTime": at(12)}]}


def attribute(**fields):
    return {f"{M}.transitionAttributes": [{"srcTag": "km0", "dstTag": "km10"} | fields]}


def load(**fields):
    return {f"{V}.loadLimits": {"kg": fields}}


def distance(**fields):
    return {f"{V}.routeDistanceLimit": fields}


def duration(**fields):
    return {f"{V}.routeDurationLimit": fields}


def soft(limit, cost=1, **fields):
    return duration(softMaxDuration=limit, costPerHourAfterSoftMax=cost, **fields)


def square(limit, cost=1, **fields):
    price = {"costPerSquareHourAfterQuadraticSoftMax": cost}
    return duration(quadraticSoftMaxDuration=limit, **price, **fields)


def pair(**fields):
    return {f"{S}.pickups": [visit(0)]} | {f"{S}.{name}": value for name, value in fields.items()}


def precedence(**fields):
    rule = {"firstIndex": 0, "secondIndex": 1, "firstIsDelivery": True, "secondIsDelivery": True}
    return {f"{M}.precedenceRules": [rule | fields]}


def rest(**fields):
    return {"earliestStartTime": at(11), "latestStartTime": at(12), "minDuration": "60s"} | fields


def breaks(*rests):
    return {f"{V}.breakRule.breakRequests": list(rests)}


def frequency(**fields):
    constraint = {"minBreakDuration": "60s", "maxInterBreakDuration": "9000s"} | fields
    return breaks(rest()) | {f"{V}.breakRule.frequencyConstraints": [constraint]}


def apart(types, mode=1):
    return {f"{M}.shipmentTypeIncompatibilities": [{"types": types, "incompatibilityMode": mode}]}


def needs(*rules, mode=1):
    return {
        f"{S}.shipmentType": "x",
        "model.shipments[1].shipmentType": "y",
        f"{M}.shipmentTypeRequirements": [
            {
                "dependentShipmentTypes": dependent,
                "requiredShipmentTypeAlternatives": required,
                "requirementMode": mode,
            }
            for dependent, required in rules
        ],
    }


def groups(*indices):
    return {f"{CONSTRAINT}.constraintRelaxations": [{"vehicleIndices": i} for i in indices]}
