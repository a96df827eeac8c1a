"""One benchmark problem, in the forms that the solvers and the evaluator need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from routeopt_tables.evaluation import Evaluation, evaluate
from routeopt_tables.evaluation.terms import Terms, Window
from routeopt_tables.model import Model, TimedRoute, build_model
from routeopt_tables.travel import Legs, TravelSource

Sequences = Mapping[int, Sequence[int]]  # The visits of each vehicle.


@dataclass(frozen=True)
class Budget:
    seconds: float
    seed: int
    workers: int
    params: Sequence[str] = ()  # changes to our own tuning constants


@dataclass
class Case:
    """`cost_scale` makes its costs whole numbers, for the solvers that need them so."""

    tables: dict[str, pl.DataFrame]
    travel: TravelSource
    best_sequences: Sequences = field(default_factory=dict)
    published_cost: float | None = None
    cost_scale: int = 1

    @cached_property
    def model(self) -> Model:
        return build_model(self.tables)

    @cached_property
    def legs(self) -> Legs:
        return self.travel.measure(self.model)

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.model)

    def judge(self, routes: Sequence[TimedRoute]) -> Evaluation:
        return evaluate(self.model, self.legs, routes)

    def best_known_cost(self) -> float | None:
        """By our own evaluator, wherever the routes are published."""
        if not self.best_sequences:
            return self.published_cost
        verdict = self.judge(self.timed(self.best_sequences))
        if verdict.violations or verdict.skipped_mandatory_count:
            raise ValueError(f"the best-known plan does not hold: {verdict.violations[:3]}")
        return verdict.total_cost

    def window(self, windows: Sequence[Window]) -> Window:
        """No benchmark has more than one window a stop."""
        return windows[0] if windows else self.terms.horizon

    def timed(self, sequences: Sequences) -> list[TimedRoute]:
        """Times for routes with no breaks. Each leaves as late as it can, so it is shortest."""
        return [self._timed(vehicle, visits) for vehicle, visits in sequences.items() if visits]

    def _timed(self, index: int, visits: Sequence[int]) -> TimedRoute:
        legs, vehicle = self.legs, self.terms.vehicles[index]
        stops = [self.terms.visits[visit] for visit in visits]
        origins = [legs.vehicle_origin[index], *legs.visit_origin[visits]]
        destinations = [*legs.visit_destination[visits], legs.vehicle_destination[index]]
        stays = [0, *(stop.duration_s for stop in stops)]
        gaps = (legs.duration_s[0, origins, destinations] + stays).tolist()
        each = [vehicle.start_windows, *(stop.windows for stop in stops), vehicle.end_windows]
        windows = [self.window(own) for own in each]
        latest = windows[-1].latest
        for window, gap in zip(windows[-2::-1], gaps[::-1], strict=True):
            latest = min(latest - gap, window.latest)
        times = [max(latest, windows[0].earliest)]
        for window, gap in zip(windows[1:], gaps, strict=True):
            times.append(max(times[-1] + gap, window.earliest))
        return TimedRoute(index, times[0], times[-1], list(visits), times[1:-1])
