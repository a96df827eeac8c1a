"""What the injected tables of a valid model ask of the search."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import polars as pl

from ..model import Freedom, Guidance, Model, PinnedRoute, TimedRoute

_FREEDOMS = {
    None: Freedom.NONE,
    "RELAX_VISIT_TIMES_AFTER_THRESHOLD": Freedom.TIME,
    "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD": Freedom.SEQUENCE,
    "RELAX_ALL_AFTER_THRESHOLD": Freedom.ALL,
}


class _Relaxation(NamedTuple):
    freedom: Freedom
    time: int
    position: int


def derive_guidance(model: Model) -> Guidance:
    now = model.request_options["not_before"]
    guidance = Guidance(
        skipped=frozenset(model["injected_skips"]["shipment_index"]),
        not_before=None if now is None else int(now.timestamp()),
    )
    if model["injected_routes"].is_empty():
        return guidance

    shipment_of = model["visit_requests"]["shipment_index"].to_list()
    ignored = set(model["shipments"]["ignore"].arg_true())
    ignored_visits = {visit for visit, shipment in enumerate(shipment_of) if shipment in ignored}
    ignored_vehicles = set(model["vehicles"]["ignore"].arg_true())
    always_used = set(model["vehicles"]["used_if_route_is_empty"].arg_true())

    first_solution = [
        _without(route, ignored_visits)
        for route in injected_routes(model, "first_solution")
        if route.vehicle not in ignored_vehicles
    ]
    pinned = []
    skipped = set(guidance.skipped)
    for pin in _pins(model, ignored_visits):
        if pin.route.vehicle in ignored_vehicles:
            visits = zip(pin.route.visits, pin.freedom[1:], strict=False)
            skipped |= {shipment_of[visit] for visit, freedom in visits if freedom < Freedom.ALL}
        elif pin.route.visits or pin.route.vehicle in always_used:
            pinned.append(pin)
    return replace(
        guidance,
        first_solution=[route for route in first_solution if route.visits],
        pinned=pinned,
        skipped=frozenset(skipped),
    )


def injected_routes(model: Model, purpose: str) -> list[TimedRoute]:
    """The injected routes in vehicle order. A time that is not given is 0, as in the API."""

    def rows(table: str, *columns: str) -> Iterator[tuple]:
        own = model[table].filter(pl.col("purpose") == purpose)
        in_seconds = own.with_columns(pl.selectors.datetime().dt.epoch("s"))
        return in_seconds.select("vehicle_index", *columns).fill_null(0).iter_rows()

    visits, starts, breaks = defaultdict(list), defaultdict(list), defaultdict(list)
    for vehicle, visit, start in rows("injected_visits", "visit_index", "start_time"):
        visits[vehicle].append(visit)
        starts[vehicle].append(start)
    for vehicle, start, duration in rows("injected_breaks", "start_time", "duration_s"):
        breaks[vehicle].append((start, duration))
    return [
        TimedRoute(vehicle, start, end, visits[vehicle], starts[vehicle], breaks[vehicle])
        for vehicle, start, end in sorted(rows("injected_routes", "start_time", "end_time"))
    ]


def _pins(model: Model, ignored_visits: Set[int]) -> Iterator[PinnedRoute]:
    """Thresholds count the visits as given, before the ignored ones are taken out."""
    relaxations = _relaxations(model)
    for route in injected_routes(model, "constraint"):
        freedom = _freedom(route, relaxations.get(route.vehicle, relaxations.get(None, ())))
        yield without_visits(PinnedRoute(route, freedom), ignored_visits)


def without_visits(pin: PinnedRoute, visits: Set[int]) -> PinnedRoute:
    stays = [True, *(visit not in visits for visit in pin.route.visits), True]
    kept = [level for level, keep in zip(pin.freedom, stays, strict=True) if keep]
    return PinnedRoute(_without(pin.route, visits), kept)


def _relaxations(model: Model) -> dict[int | None, list[_Relaxation]]:
    """The relaxations by vehicle. The key None stands for all vehicles that no row names."""
    by_vehicle: dict[int | None, list[_Relaxation]] = {}
    for vehicles, level, time, count in (
        model["relaxations"]
        .select(
            "vehicle_indices",
            "level",
            pl.col("threshold_time").dt.epoch("s"),
            "threshold_visit_count",
        )
        .iter_rows()
    ):
        for vehicle in vehicles or [None]:
            relaxation = _Relaxation(_FREEDOMS[level], time or 0, count or 0)
            by_vehicle.setdefault(vehicle, []).append(relaxation)
    return by_vehicle


def _freedom(route: TimedRoute, relaxations: Sequence[_Relaxation]) -> list[Freedom]:
    levels = (
        max(
            (r.freedom for r in relaxations if time >= r.time and position >= r.position),
            default=Freedom.NONE,
        )
        for position, time in enumerate([route.start, *route.visit_starts, route.end])
    )
    return list(accumulate(levels, max))


def _without(route: TimedRoute, visits: Set[int]) -> TimedRoute:
    kept = [position for position, visit in enumerate(route.visits) if visit not in visits]
    return replace(
        route,
        visits=[route.visits[position] for position in kept],
        visit_starts=[route.visit_starts[position] for position in kept],
    )
