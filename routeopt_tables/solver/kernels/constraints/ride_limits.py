"""Limits on the time from a pickup to its delivery, and on the detour between them."""

from math import ceil

from ..data.problem import NEVER
from ..data.scheduler import add_arc
from ..data.search import Search
from ..routes.edits import routed_alternative
from ..routes.legs import leg
from ..runtime.jit import inlined, kernel


@kernel
def ride_limit(s: Search, v: int, pickup: int, delivery: int) -> int:
    """The longest time from the start of this pickup to the start of this delivery."""
    shipment = s.problem.shipments[s.problem.visits[pickup].shipment]
    direct = min(leg(s, v, pickup, delivery)[2], NEVER)
    limit = min(shipment.max_ride, direct + shipment.max_detour)
    if shipment.detour_factor > 0:
        limit = min(limit, ceil(min(direct * shipment.detour_factor, NEVER)))
    return limit


@inlined
def add_ride_arc(s: Search, v: int, delivery: int) -> None:
    """Hold a pair's delivery, which is being timed, within its ride limit of the pickup."""
    scheduler = s.scheduler
    shipment = s.problem.shipments[s.problem.visits[delivery].shipment]
    if shipment.has_ride_limit:
        pickup = routed_alternative(s, shipment.first_pickup, shipment.first_delivery)
        limit = scheduler.ride_limits[delivery] = ride_limit(s, v, pickup, delivery)
        add_arc(scheduler, scheduler.event_of[delivery], scheduler.event_of[pickup], -limit)
