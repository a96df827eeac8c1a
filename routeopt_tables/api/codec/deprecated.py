"""The fields of Cloud Fleet Routing, the API's predecessor, and what replaces them."""

from ...validation import Code, Finding, request_finding
from .shapes import REQUEST, Document, Field, Kind, Shape


def _list_of(name: str, **fields: Kind) -> Field:
    shape = Shape(name, {key: Field(key, kind) for key, kind in fields.items()})
    return Field(name, "message", "list", shape)


def _derived(*names: str) -> list[Field]:
    """Figures that old responses repeat from the current fields. They are ignored."""
    return [Field(name, "any") for name in names]


_DEMANDS = _list_of("demands", type="string", value="int64")
_INTERVALS = ("start_load_intervals", "end_load_intervals")
DEPRECATED_FIELDS: dict[str, list[Field]] = {
    "OptimizeToursRequest": [Field("populate_travel_step_polylines", "bool")],
    "ShipmentModel": [
        Field("break_rules", "message", "list", REQUEST.at("model.vehicles.break_rule").shape)
    ],
    "Shipment": [_DEMANDS],
    "VisitRequest": [_DEMANDS],
    "Vehicle": [
        _list_of("capacities", type="string", value="int64"),
        *(_list_of(n, type="string", min_value="int64", max_value="int64") for n in _INTERVALS),
        Field("break_rule_indices", "int32", "list"),
    ],
    "OptimizeToursResponse": [Field("total_cost", "double")],
    "ShipmentRoute": _derived(
        "end_loads", "travel_steps", "vehicle_detour", "delay_before_vehicle_end"
    ),
    "Visit": _derived("arrival_loads", "delay_before_start", "demands"),
    "Transition": _derived("loads"),
}


def upgrade(request: Document) -> list[Finding]:
    """Move a request's deprecated fields into the current ones, and report what conflicts."""
    if request.pop("populate_travel_step_polylines", False):
        request["populate_transition_polylines"] = True
    model = request.get("model", {})
    findings = []
    for index, shipment in enumerate(model.get("shipments", ())):
        path = f"model.shipments[{index}]"
        findings += _upgrade_demands(shipment, path)
        for side in ("pickups", "deliveries"):
            for alternative, visit in enumerate(shipment.get(side, ())):
                findings += _upgrade_demands(visit, f"{path}.{side}[{alternative}]")
    rules = model.pop("break_rules", [])
    for index, vehicle in enumerate(model.get("vehicles", ())):
        path = f"model.vehicles[{index}]"
        findings += _upgrade_limits(vehicle, path) + _upgrade_breaks(vehicle, rules, path)
    return findings


def _given_twice(code: Code, path: str, load_type: str) -> Finding:
    message = f"The load type {load_type!r} is given twice, in old or new fields; keep one."
    return request_finding(code, path, message, load_type)


def _upgrade_demands(holder: Document, path: str) -> list[Finding]:
    findings = []
    for index, demand in enumerate(holder.pop("demands", ())):
        loads = holder.setdefault("load_demands", {})
        load_type = demand.get("type", "")
        if load_type in loads:
            findings.append(_given_twice(Code.AMOUNT_ERROR, f"{path}.demands[{index}]", load_type))
        loads[load_type] = {"amount": demand.get("value", 0)}
    return findings


def _upgrade_limits(vehicle: Document, path: str) -> list[Finding]:
    findings = []
    for old in ("capacities", *_INTERVALS):
        new = "max_load" if old == "capacities" else old.removesuffix("s")
        for index, item in enumerate(vehicle.pop(old, ())):
            load_type = item.get("type", "")
            limit = vehicle.setdefault("load_limits", {}).setdefault(load_type, {})
            if new in limit:
                where = f"{path}.{old}[{index}]"
                findings.append(_given_twice(Code.LOAD_LIMIT_ERROR, where, load_type))
            bounds = {key[:3]: item[key] for key in ("min_value", "max_value") if key in item}
            limit[new] = item.get("value", 0) if old == "capacities" else bounds
    return findings


def _upgrade_breaks(vehicle: Document, rules: list[Document], path: str) -> list[Finding]:
    indices = vehicle.pop("break_rule_indices", [])
    if not indices:
        return []
    if len(indices) > 1 or vehicle.get("break_rule"):
        code = Code.BREAK_ERROR
        message = "A vehicle may have only one break rule; merge them."
    elif not 0 <= indices[0] < len(rules):
        code = Code.INDEX_ERROR
        message = f"model.break_rules has no rule {indices[0]}."
    else:
        vehicle["break_rule"] = rules[indices[0]]
        return []
    return [request_finding(code, f"{path}.break_rule_indices", message, indices)]
