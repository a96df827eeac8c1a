"""The arrays in which one thread searches."""

from typing import Any

import numpy as np

from .arrays.columns import Array
from .kernels import tasks
from .kernels.data import scheduler, search, solution
from .kernels.data.problem import NEVER, Problem
from .kernels.runtime.bundle import as_record, new_array, new_record
from .kernels.timing.segments import HARD
from .params import SearchParams, TimingParams
from .saved_solution import ALL_FIELDS, SavedSolution, Score

_MOST_BRANCH_OPTIONS = 20_000  # with more, a timetable is not proven the cheapest
_MOST_LABELS = 100_000  # of one route


class Worker:
    def __init__(
        self, problem: Problem, params: SearchParams, halt: Array, seed: np.random.SeedSequence
    ) -> None:
        self.problem = problem
        self.search = _new_search(problem, params, halt)
        self.search.counters.random = seed.generate_state(1, np.uint64)[0] | np.uint64(1)
        self.search.round.high_penalty = np.inf
        self.search.fleet.max_routes = problem.features.max_routes
        self.search.fleet.target_routes = len(problem.vehicles)
        self._typical_move_work = params.cooling.typical_move_work
        self._is_movable = _movable_shipments(problem)
        self.own_all()

    def own(self, vehicles: Array | bool, shipments: Array | bool) -> None:
        """Confine the search to these vehicles and shipments."""
        sweep = self.problem.sweep
        visits = self.problem.visits
        self.search.per_vehicle["is_owned"][:-1] = vehicles
        self.search.per_shipment["is_owned"] = is_owned = self._is_movable & shipments
        seeds = sweep[is_owned[visits["shipment"][sweep]] & ~visits["is_locked"][sweep]]
        self.search.seeds[: len(seeds)] = seeds
        self.search.round.seed_count = len(seeds)

    def own_all(self) -> None:
        self.own(True, True)

    def perform(self, task: int) -> None:
        tasks.perform(self.search, task)

    @property
    def score(self) -> Score:
        return Score(*self.search.score.tolist())

    @property
    def work_per_move(self) -> float:
        """So far. The first moves are few, so a typical figure is mixed in."""
        counters = self.search.counters
        return (counters.move_work + self._typical_move_work) / (counters.moves + 1)

    def current(self) -> SavedSolution:
        return SavedSolution(_copy(self.search.current), self.score)

    def best(self) -> SavedSolution:
        """The best solution of the last round. Only its routes tell which visits are served."""
        return SavedSolution(_copy(self.search.best), Score(*self.search.best_score.tolist()))

    def restore(self, arrays: dict[str, Array]) -> None:
        for name, array in arrays.items():
            getattr(self.search.current, name)[...] = array
        self.perform(tasks.RECOUNT)


def _movable_shipments(p: Problem) -> Array:
    has_locked_visit = np.zeros(len(p.shipments), bool)
    has_locked_visit[p.visits["shipment"][p.visits["is_locked"]]] = True
    has_free_visit = ~has_locked_visit | (p.shipments["locked_vehicle"] >= 0)
    return has_free_visit & ~p.shipments["is_excluded"]


def _copy(source: solution.Solution) -> dict[str, Array]:
    return {name: getattr(source, name).copy() for name in ALL_FIELDS}


def _new_solution(p: Problem) -> solution.Solution:
    nodes = new_array(len(p.visits), solution.NODE)
    for name in ("origin", "destination", "earliest", "latest"):
        nodes[name] = p.visits[name]
    nodes["route"] = -1
    nodes["route"][p.features.visit_count :] = np.arange(len(p.vehicles)).repeat(2)
    segments = new_array(len(nodes), solution.SEGMENTS)
    segments[["early_rate", "late_rate", "head_early_rate", "tail_late_rate"]] = HARD
    load_types = p.demands.shape[1]
    return solution.Solution(
        nodes=nodes,
        segments=segments,
        levels=new_array((len(nodes), load_types if p.features.has_levels else 0), solution.LEVEL),
        routes=new_array(len(p.vehicles), solution.ROUTE),
        cargo=new_array((len(p.vehicles), load_types), solution.CARGO),
        breaks=new_array(len(p.breaks), solution.TIMED_BREAK),
    )


def _new_scheduler(p: Problem, params: TimingParams) -> scheduler.Scheduler:
    """With room to time the whole plan at once."""
    vehicles = p.vehicles
    events = len(p.visits) + 2 * len(p.breaks) + 2
    breaks = vehicles["end_break"] - vehicles["first_break"]
    frequencies = vehicles["end_frequency"] - vehicles["first_frequency"]
    arcs = 2 * events + len(p.precedences) + int(((breaks + 1) * (frequencies + 4)).sum())
    front = max(params.labels, params.final_labels)
    labels = _MOST_LABELS if len(p.frequencies) else 1
    made = scheduler.Scheduler(
        group=new_record(scheduler.GROUP),
        events=new_array(events, scheduler.EVENT),
        members=new_array(len(vehicles), scheduler.MEMBER),
        arcs=new_array(arcs, scheduler.ARC),
        edges=new_array(2 * (arcs + len(vehicles)), scheduler.EDGE),
        breakpoints=new_array(2 * events, scheduler.BREAKPOINT),
        placements=new_array(len(p.breaks), scheduler.PLACEMENT),
        options=new_array(_MOST_BRANCH_OPTIONS, scheduler.OPTION),
        decisions=new_array(len(p.breaks) + len(p.gaps) + len(vehicles) + 1, scheduler.DECISION),
        labels=new_array(labels, scheduler.LABEL),
        intervals=new_array((labels, 1 + frequencies.max()), scheduler.INTERVAL),
        fronts=new_array((3, front), np.int32),
        front_sizes=new_array(3, np.int32),
        event_of=new_array(len(p.visits), np.int32),
        ride_limits=new_array(len(p.visits), np.int32),
        queue=new_array(events, np.int32),
    )
    made.group.tries_left = -1
    made.group.not_after = NEVER
    made.ride_limits[:] = NEVER
    return made


def _new_search(p: Problem, params: SearchParams, halt: Array) -> search.Search:
    shipments = len(p.shipments)
    vehicles = len(p.vehicles)
    nodes = len(p.visits)
    types = len(p.incompatibilities)
    insertion = params.insertion
    lists: dict[str, Any] = {
        name: new_array(length, np.int32)
        for name, length in (
            ("empty_vehicles", len(p.kind_starts) - 1),
            ("seeds", nodes),
            ("unassigned", shipments),
            ("to_scan", vehicles + 1),
            ("touched", vehicles),
            ("unsaved", vehicles),
            ("narrowed", nodes),
            ("node_buffer", nodes),
            ("types_seen", types),
        )
    }
    return search.Search(
        problem=p,
        params=search.KernelParams(
            ruin=as_record(params.ruin),
            moves=as_record(params.moves),
            insertion=as_record(params.insertion),
            timing=as_record(params.timing),
            prices=as_record(params.prices),
        ),
        current=_new_solution(p),
        backup=_new_solution(p),
        best=_new_solution(p),
        score=new_record(solution.SCORE),
        best_score=new_record(solution.SCORE),
        scheduler=_new_scheduler(p, params.timing),
        round=new_record(search.ROUND),
        fleet=new_record(search.FLEET),
        prices=new_record(search.PRICES),
        counters=new_record(search.COUNTERS),
        totals=new_record(search.TOTALS),
        global_duration=new_record(search.GLOBAL_DURATION),
        move=new_record(search.MOVE),
        insertion=new_record(search.INSERTION),
        halt=halt,
        per_shipment=new_array(shipments, search.PER_SHIPMENT),
        per_vehicle=new_array(vehicles + 1, search.PER_VEHICLE),
        per_leg=new_array(nodes, search.PER_LEG),
        per_tied_node=new_array(nodes if p.features.has_precedences else 0, search.PER_TIED_NODE),
        removed=new_array(shipments + 1, search.REMOVED),
        candidates=new_array(
            max(insertion.shortlist, insertion.quick_shortlist) + 1, search.CANDIDATE
        ),
        type_counts=new_array((2, types), np.int32),
        **lists,
    )
