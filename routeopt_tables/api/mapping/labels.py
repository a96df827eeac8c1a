"""Match the routes of an earlier plan to today's shipments and vehicles by their labels."""

from collections import Counter

from ...schema.request import ROUTE_FIELDS
from ...validation import Code, Finding, request_finding
from ..codec.shapes import Document
from .paths import set_at, value_at

_CONSTRAINT = "injected_solution_constraint"


def resolve_labels(request: Document, findings: list[Finding]) -> Document:
    """The request with today's indices in its injected routes, without what no longer exists."""
    matcher = _Matcher(request.get("model", {}), findings)
    constraint = dict(request.get(_CONSTRAINT, {}))
    resolved = request | {_CONSTRAINT: constraint}
    if groups := constraint.get("constraint_relaxations"):
        constraint["constraint_relaxations"] = matcher.groups(groups, constraint.get("routes", []))
    if skipped := constraint.get("skipped_shipments"):
        constraint["skipped_shipments"] = matcher.skipped(skipped, constraint.get("routes", []))
    for path in ROUTE_FIELDS.values():
        if routes := value_at(request, path):
            set_at(resolved, path, matcher.routes(routes, path))
    return resolved


class _Matcher:
    def __init__(self, model: Document, findings: list[Finding]) -> None:
        self.findings = findings
        self.shipments = self.positions(model, "shipments")
        self.vehicles = self.positions(model, "vehicles")

    def positions(self, model: Document, name: str) -> dict[str, int]:
        positions: dict[str, int] = {}
        for index, entity in enumerate(model.get(name, ())):
            if label := entity.get("label"):
                if label in positions:
                    self.repeated(f"model.{name}[{index}].label", label)
                positions.setdefault(label, index)
        return positions

    def repeated(self, path: str, label: str) -> None:
        message = f"The label {label!r} occurs twice; labels must be unique to match routes by."
        code = Code.INJECTED_SOLUTION_DUPLICATE_LABEL
        self.findings.append(request_finding(code, path, message, label))

    def find(self, message: Document, path: str, known: dict[str, int], seen: set) -> int | None:
        """Today's index for the label at the end of `path`. Each label may be used once."""
        label = message.get(path.rpartition(".")[2])
        if not label:
            problem = "A label is needed, as interpret_injected_solutions_using_labels is set."
            code = Code.INJECTED_SOLUTION_MISSING_LABEL
            self.findings.append(request_finding(code, path, problem))
            return None
        if (claim := (label, bool(message.get("is_pickup")))) in seen:
            self.repeated(path, label)
            return None
        seen.add(claim)
        return known.get(label)

    def routes(self, routes: list[Document], path: str) -> list[Document]:
        kept: list[Document] = []
        seen_vehicles: set[tuple[str, bool]] = set()
        seen_visits: set[tuple[str, bool]] = set()
        for position, route in enumerate(routes):
            where = f"{path}[{position}]"
            visits = []
            vehicle = self.find(route, f"{where}.vehicle_label", self.vehicles, seen_vehicles)
            for number, visit in enumerate(route.get("visits", ())):
                label = f"{where}.visits[{number}].shipment_label"
                if (shipment := self.find(visit, label, self.shipments, seen_visits)) is not None:
                    visits.append(visit | {"shipment_index": shipment})
            if vehicle is not None:
                kept.append(route | {"vehicle_index": vehicle, "visits": visits})
        return kept

    def skipped(self, skipped: list[Document], routes: list[Document]) -> list[Document]:
        visits = (visit for route in routes for visit in route.get("visits", ()))
        seen = {(visit.get("shipment_label"), False) for visit in visits}
        path = f"{_CONSTRAINT}.skipped_shipments"
        indices = [
            self.find(shipment, f"{path}[{position}].label", self.shipments, seen)
            for position, shipment in enumerate(skipped)
        ]
        return [{"index": index} for index in indices if index is not None]

    def groups(self, groups: list[Document], routes: list[Document]) -> list[Document]:
        """Drop a group whose vehicles are all gone, or it would become the default group."""
        uses = Counter(route.get("vehicle_index", 0) for route in routes)
        labels = {route.get("vehicle_index", 0): route.get("vehicle_label") for route in routes}
        kept = []
        for position, group in enumerate(groups):
            old = group.get("vehicle_indices", [])
            if shared := [index for index in old if uses[index] > 1]:
                path = f"{_CONSTRAINT}.constraint_relaxations[{position}].vehicle_indices"
                message = f"Several injected routes have the vehicle index {shared[0]}."
                code = Code.INJECTED_SOLUTION_AMBIGUOUS_INDEX
                self.findings.append(request_finding(code, path, message, shared))
            new = [self.vehicles[name] for i in old if (name := labels.get(i)) in self.vehicles]
            if new or not old:
                kept.append(group | {"vehicle_indices": new})
        return kept
