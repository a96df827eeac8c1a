"""What an injected constraint obliges each vehicle to do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...evaluation.empty_routes import cannot_travel_empty
from ...evaluation.terms import BreakRequest, Shipment, Terms, Vehicle, Visit, Window
from ...evaluation.transitions import TransitionRules
from ...model import Freedom, Guidance, Model, PinnedRoute
from ...travel import Legs


@dataclass(frozen=True, eq=False)
class FixedPart:
    """The part of one vehicle's route that may not change.

    The route begins with `visits`, and must then deliver the shipments that are `on_board`. A
    route that `is_closed` may have no other visit. `times` are those of the start, of each of
    `visits` and of the end, with None for a time that is free.
    """

    vehicle: Vehicle
    pin: PinnedRoute
    visits: Sequence[Visit]
    times: Sequence[int | None]
    on_board: Sequence[Shipment]
    is_closed: bool
    breaks: Sequence[BreakRequest]


class Obligations:
    """The fixed parts of the vehicles that must drive, with the rules that they are held to.

    `legs` are those of the search. Detour limits are always measured against them.
    """

    def __init__(self, model: Model, legs: Legs, guidance: Guidance) -> None:
        self.model = model
        self.legs = legs
        self.guidance = guidance
        self.terms = Terms(model)
        self.transitions = TransitionRules(model)
        self.parts = [self.fixed_part(pin) for pin in guidance.pinned if self._must_drive(pin)]

    def _must_drive(self, pin: PinnedRoute) -> bool:
        vehicle = self.terms.vehicles[pin.route.vehicle]
        if pin.route.visits and pin.freedom[1] < Freedom.SEQUENCE:
            return True
        if not vehicle.row["used_if_route_is_empty"]:
            return False
        return not any(pin.freedom) or not cannot_travel_empty(self.terms, self.legs, vehicle)

    def fixed_part(self, pin: PinnedRoute) -> FixedPart:
        route = pin.route
        vehicle = self.terms.vehicles[route.vehicle]
        count = sum(freedom < Freedom.SEQUENCE for freedom in pin.freedom[1:-1])
        visits = [self.terms.visits[index] for index in route.visits[:count]]
        delivered = {visit.shipment.index for visit in visits if not visit.is_pickup}
        events = zip([route.start, *route.visit_starts, route.end], pin.freedom, strict=True)
        times = [time if freedom == Freedom.NONE else None for time, freedom in events]
        return FixedPart(
            vehicle,
            pin,
            visits,
            times=[*times[: count + 1], times[-1]],
            on_board=[
                visit.shipment
                for visit in visits
                if visit.shipment.deliveries and visit.shipment.index not in delivered
            ],
            is_closed=pin.freedom[-1] < Freedom.SEQUENCE,
            breaks=list(self._breaks(vehicle, pin)),
        )

    def _breaks(self, vehicle: Vehicle, pin: PinnedRoute) -> Iterator[BreakRequest]:
        """The API does not fix an injected route's breaks, but a freeze fixes the past.

        A break that was taken stays as it was, and one that was not cannot be moved into the past.
        """
        now = self.guidance.not_before
        if now is None or pin.freedom[0] != Freedom.NONE:
            yield from vehicle.breaks
            return
        for number, request in enumerate(vehicle.breaks):
            start, length = [*pin.route.breaks[number:], (now, 0)][0]
            meets_request = (
                request.earliest <= start <= request.latest and length >= request.duration_s
            )
            if start < now and meets_request:
                yield BreakRequest(start, start, length)
            elif now <= request.latest:
                yield request._replace(earliest=max(request.earliest, now))
            else:
                yield request

    def windows(self, own: Sequence[Window]) -> Sequence[Window]:
        """An event with no windows of its own must lie within the global start and end times."""
        return own or [self.terms.horizon]
