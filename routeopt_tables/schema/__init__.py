"""Each table and column, declared once: type, meaning and API field."""

from . import plan, request, rules, shipments, travel, vehicles
from .declarations import Column, Table

__all__ = ["MODEL_TABLES", "PLAN_TABLES", "Column", "Table"]

# A table comes before the longer tables that its flat columns are shorthand for.
MODEL_TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        shipments.SHIPMENTS,
        vehicles.VEHICLES,
        shipments.VISIT_REQUESTS,
        shipments.VISIT_WINDOWS,
        shipments.LOAD_DEMANDS,
        shipments.COSTS_PER_VEHICLE,
        vehicles.VEHICLE_WINDOWS,
        vehicles.LOAD_LIMITS,
        vehicles.BREAK_REQUESTS,
        vehicles.BREAK_FREQUENCIES,
        vehicles.EXTRA_VISIT_DURATIONS,
        rules.GLOBAL_RULES,
        rules.OBJECTIVES,
        rules.TRANSITION_ATTRIBUTES,
        rules.TYPE_INCOMPATIBILITIES,
        rules.TYPE_REQUIREMENTS,
        rules.PRECEDENCE_RULES,
        rules.LOAD_TYPES,
        travel.MATRICES,
        travel.PLACES,
        travel.SPEED_FACTORS,
        request.REQUEST_OPTIONS,
        request.INJECTED_ROUTES,
        request.INJECTED_VISITS,
        request.INJECTED_BREAKS,
        request.INJECTED_SKIPS,
        request.RELAXATIONS,
    )
}

PLAN_TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        plan.PLANS,
        plan.ROUTES,
        plan.VISITS,
        plan.TRANSITIONS,
        plan.BREAKS,
        plan.SKIPPED_SHIPMENTS,
        plan.COSTS,
        plan.VALIDATION_ERRORS,
        plan.SEARCH_PROGRESS,
    )
}
