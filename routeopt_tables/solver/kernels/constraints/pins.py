"""Injected constraints, and the parts of the plan that other workers own.

Pinned times are narrowed windows, and need no kernel of their own.
"""

from ..data.search import Search
from ..runtime.jit import inlined


@inlined
def is_movable(s: Search, shipment: int) -> bool:
    mark = s.per_shipment[shipment]
    return mark.is_owned and not mark.is_removed


@inlined
def is_free(s: Search, v: int) -> bool:
    """Whether the worker may rearrange the whole of this vehicle's route."""
    vehicle = s.problem.vehicles[v]
    is_pinned = vehicle.is_closed or vehicle.last_locked != vehicle.start
    return s.per_vehicle[v].is_owned and not is_pinned


@inlined
def first_open_leg(s: Search, v: int) -> int:
    """The first node after which a visit may be inserted."""
    vehicle = s.problem.vehicles[v]
    return vehicle.last_locked if s.current.routes[v].size else vehicle.start
