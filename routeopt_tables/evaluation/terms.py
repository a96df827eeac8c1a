"""The model as plain Python objects, for code that walks a route stop by stop."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from ..model import Model

Row = dict[str, Any]


class Window(NamedTuple):
    earliest: int
    latest: int
    soft_earliest: int | None = None
    soft_latest: int | None = None
    cost_per_hour_early: float | None = None
    cost_per_hour_late: float | None = None

    def early_s(self, time: int) -> int:
        return 0 if self.soft_earliest is None else max(0, self.soft_earliest - time)

    def late_s(self, time: int) -> int:
        return 0 if self.soft_latest is None else max(0, time - self.soft_latest)


class BreakRequest(NamedTuple):
    earliest: int
    latest: int
    duration_s: int


@dataclass(slots=True)
class Shipment:
    index: int
    id: str
    label: str
    penalty_cost: float | None
    allowed_vehicles: Sequence[int] | None
    type: str | None
    max_ride_s: int | None
    max_detour_s: int | None
    max_detour_ratio: float | None
    ignore: bool | None
    pickups: list["Visit"] = field(default_factory=list)
    deliveries: list["Visit"] = field(default_factory=list)
    vehicle_costs: dict[int, float] = field(default_factory=dict)

    @property
    def is_mandatory(self) -> bool:
        return self.penalty_cost is None and not self.ignore


@dataclass(slots=True)
class Visit:
    """A visit request. `demands` hold the shipment's loads and its own, without a sign."""

    index: int
    shipment: Shipment
    is_pickup: bool
    alternative: int
    label: str | None
    duration_s: int
    cost: float
    tags: tuple[str, ...]
    types: Sequence[str]
    windows: list[Window] = field(default_factory=list)
    demands: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"the {'pickup' if self.is_pickup else 'delivery'} of {self.shipment.id!r}"


@dataclass(slots=True)
class Vehicle:
    """`row` is its row of `vehicles`; `load_limits` are its rows of that table, by load type."""

    index: int
    id: str
    row: Row
    start_tags: tuple[str, ...]
    end_tags: tuple[str, ...]
    start_windows: list[Window] = field(default_factory=list)
    end_windows: list[Window] = field(default_factory=list)
    load_limits: dict[str, Row] = field(default_factory=dict)
    breaks: list[BreakRequest] = field(default_factory=list)
    break_frequencies: list[Row] = field(default_factory=list)
    extra_visit_s: Counter[str] = field(default_factory=Counter)

    @property
    def travel_duration_multiple(self) -> float:
        return self.row["travel_duration_multiple"] or 1

    @property
    def walks(self) -> bool:
        return self.row["travel_mode"] == "WALKING"

    def stay_s(self, visit: Visit) -> int:
        return visit.duration_s + sum(self.extra_visit_s[name] for name in visit.types)


class Terms:
    """A valid model's shipments, visits and vehicles, each with all of its rules attached."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.horizon = Window(model.start, model.end)
        self.shipments = self._read_shipments()
        self.visits = self._read_visits()
        self.vehicles = self._read_vehicles()
        self._attach_to_visits()
        self._attach_to_vehicles()
        self.distinct_goods = {
            name for name, flag in self._rows("load_types", "load_type", "distinct_goods") if flag
        }
        self.incompatibilities = model["type_incompatibilities"].to_dicts()
        self.requirements = model["type_requirements"].to_dicts()
        self.precedence_rules = model["precedence_rules"].to_dicts()

    def span(self, windows: Sequence[Window]) -> Window:
        """From the first opening to the last closing. With no windows, that is the whole plan."""
        return Window(windows[0].earliest, windows[-1].latest) if windows else self.horizon

    def _rows(self, table: str, *names: str) -> Iterator[tuple[Any, ...]]:
        columns = (self.model[table][name] for name in names)
        in_seconds = (c.dt.epoch("s") if c.dtype == pl.Datetime and len(c) else c for c in columns)
        return zip(*(column.to_list() for column in in_seconds), strict=True)

    def _bounds(self, earliest: int | None, latest: int | None) -> tuple[int, int]:
        start, end = self.model.start, self.model.end
        return start if earliest is None else earliest, end if latest is None else latest

    def _read_shipments(self) -> list[Shipment]:
        names = ("shipment_id", "label", "penalty_cost", "allowed_vehicle_indices", "shipment_type")
        limits = ("max_ride_s", "max_detour_s", "max_detour_ratio")
        rows = self._rows("shipments", *names, *limits, "ignore")
        return [Shipment(index, *row) for index, row in enumerate(rows)]

    def _read_visits(self) -> list[Visit]:
        names = ("shipment_index", "is_pickup", "alternative", "label", "duration_s", "cost")
        rows = self._rows("visit_requests", *names, "tags", "visit_types")
        visits: list[Visit] = []
        for owner, is_pickup, alternative, label, duration_s, cost, tags, types in rows:
            shipment = self.shipments[owner]
            visit = Visit(
                index=len(visits),
                shipment=shipment,
                is_pickup=is_pickup,
                alternative=alternative,
                label=label,
                duration_s=duration_s or 0,
                cost=cost or 0.0,
                tags=tuple(tags or ()),
                types=types or (),
            )
            (shipment.pickups if is_pickup else shipment.deliveries).append(visit)
            visits.append(visit)
        return visits

    def _read_vehicles(self) -> list[Vehicle]:
        return [
            Vehicle(
                index,
                row["vehicle_id"],
                row,
                tuple(row["start_tags"] or ()),
                tuple(row["end_tags"] or ()),
            )
            for index, row in enumerate(self.model["vehicles"].to_dicts())
        ]

    def _attach_to_visits(self) -> None:
        for index, earliest, latest, *soft in self._rows(
            "visit_windows", "visit_index", *Window._fields
        ):
            self.visits[index].windows.append(Window(*self._bounds(earliest, latest), *soft))
        for owner, index, load_type, load in self._rows(
            "load_demands", "shipment_index", "visit_index", "load_type", "load"
        ):
            shipment = self.shipments[owner]
            whole = index is None
            for visit in shipment.pickups + shipment.deliveries if whole else [self.visits[index]]:
                if load:
                    visit.demands[load_type] = visit.demands.get(load_type, 0) + load
        for owner, vehicle, cost in self._rows(
            "costs_per_vehicle", "shipment_index", "vehicle_index", "cost"
        ):
            self.shipments[owner].vehicle_costs[vehicle] = cost

    def _attach_to_vehicles(self) -> None:
        for index, kind, earliest, latest, *soft in self._rows(
            "vehicle_windows", "vehicle_index", "kind", *Window._fields
        ):
            vehicle = self.vehicles[index]
            windows = vehicle.start_windows if kind == "start" else vehicle.end_windows
            windows.append(Window(*self._bounds(earliest, latest), *soft))
        for index, earliest, latest, duration_s in self._rows(
            "break_requests", "vehicle_index", *BreakRequest._fields
        ):
            request = BreakRequest(*self._bounds(earliest, latest), duration_s or 0)
            self.vehicles[index].breaks.append(request)
        for index, name, extra_s in self._rows(
            "extra_visit_durations", "vehicle_index", "visit_type", "duration_s"
        ):
            self.vehicles[index].extra_visit_s[name] += extra_s
        for row in self.model["load_limits"].to_dicts():
            self.vehicles[row["vehicle_index"]].load_limits[row["load_type"]] = row
        for row in self.model["break_frequencies"].to_dicts():
            self.vehicles[row["vehicle_index"]].break_frequencies.append(row)
