"""What a visit takes and costs on each vehicle, and which vehicles a shipment allows."""

from ..data.problem import Problem
from ..runtime.jit import inlined


@inlined
def service_time(p: Problem, v: int, node: int) -> int:
    visit = p.visits[node]
    if p.features.has_extra_seconds:
        return visit.duration + p.extra_seconds[p.vehicles[v].extra_class, visit.extra_class]
    return visit.duration


@inlined
def cost_on_vehicle(p: Problem, v: int, shipment: int) -> float:
    """Infinite if the shipment does not allow the vehicle."""
    if p.features.has_visit_costs:
        return p.vehicle_costs[p.shipments[shipment].access, v]
    return 0.0


@inlined
def visit_cost(p: Problem, v: int, node: int) -> float:
    """A shipment's first visit also bears the shipment's cost on the vehicle."""
    visit = p.visits[node]
    if visit.is_pickup or not visit.is_paired:
        return visit.cost + cost_on_vehicle(p, v, visit.shipment)
    return visit.cost
