"""Incompatibilities and requirements. Each rule takes shipments that have no type yet."""

_REQUIREMENTS = {
    "required_at_delivery": "IN_SAME_VEHICLE_AT_DELIVERY_TIME",
    "required_at_pickup": "IN_SAME_VEHICLE_AT_PICKUP_TIME",
    "required_on_route": "PERFORMED_BY_SAME_VEHICLE",
}


def add_rules(draft):
    if draft.recipe.replan == "frozen_type":
        _require_for_frozen_visits(draft)
    for rule in _REQUIREMENTS:
        if draft.uses(rule):
            _require(draft, rule)
    if draft.uses("incompatible_on_board"):
        _keep_apart_on_board(draft)
    if draft.uses("incompatible_on_route"):
        _keep_on_separate_routes(draft)


def _untyped(draft, tour):
    shipments = [shipment for shipment in tour.shipments if "shipment_type" not in shipment.row]
    return draft.rng.sample(shipments, len(shipments))


def _add_requirement(draft, name, mode, groups):
    """Each group is a required shipment and the shipments that depend on it."""
    required_types = [f"{name}_{letter}" for letter in "ab"[: draft.rng.randint(1, 2)]]
    for required, dependents in groups:
        required.row["shipment_type"] = draft.rng.choice(required_types)
        for dependent in dependents[: draft.rng.randint(1, 3)]:
            dependent.row["shipment_type"] = f"{name}_dependent"
    if groups:
        rule = {"dependent_types": [f"{name}_dependent"], "required_types": required_types}
        draft.rows["type_requirements"].append(rule | {"mode": mode})


def _meets(rule, required, dependent):
    if rule == "required_on_route":
        return True
    position = dependent.boards if rule == "required_at_pickup" else dependent.alights
    return required.boards <= position <= required.alights


def _require(draft, rule):
    groups = []
    for tour in draft.tours:
        shipments = _untyped(draft, tour)
        for required in shipments:
            if dependents := [s for s in shipments if s != required and _meets(rule, required, s)]:
                groups.append((required, dependents))
                break
    _add_requirement(draft, rule, _REQUIREMENTS[rule], draft.some(rule, groups, most=1))


def _require_for_frozen_visits(draft):
    """Visits that are already made depend on new orders, which must join their routes."""
    groups = []
    for tour in draft.tours:
        begun = dict.fromkeys(visit.shipment for visit in tour.visits if visit.start < draft.now)
        later = [shipment for shipment in tour.shipments if shipment not in begun]
        if begun and later and (not groups or draft.rng.random() < 0.6):
            required = draft.rng.choice(later)
            required.is_new = True
            groups.append((required, list(begun)))
    _add_requirement(draft, "required_after_freeze", "PERFORMED_BY_SAME_VEHICLE", groups)


def _keep_apart_on_board(draft):
    types = ["food", "paint", "waste"][: draft.rng.randint(2, 3)]
    share = draft.rng.uniform(0.3, 0.8)
    for tour in draft.tours:
        typed = []
        for shipment in _untyped(draft, tour):
            met = [s for s in typed if s.boards < shipment.alights and shipment.boards < s.alights]
            fitting = [name for name in types if all(s.row["shipment_type"] == name for s in met)]
            if fitting and draft.rng.random() < share:
                shipment.row["shipment_type"] = draft.rng.choice(fitting)
                typed.append(shipment)
    rule = {"types": types, "mode": "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"}
    draft.rows["type_incompatibilities"].append(rule)


def _keep_on_separate_routes(draft):
    types = ["frozen", "chilled", "dry"][: draft.rng.randint(2, 3)]
    share = draft.rng.uniform(0.3, 0.9)
    for number, tour in enumerate(draft.tours):
        for shipment in _untyped(draft, tour):
            if draft.rng.random() < share:
                shipment.row["shipment_type"] = types[number % len(types)]
    rule = {"types": types, "mode": "NOT_PERFORMED_BY_SAME_VEHICLE"}
    draft.rows["type_incompatibilities"].append(rule)
