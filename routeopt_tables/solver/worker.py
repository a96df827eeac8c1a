"""One thread's arrays, and the plans that pass between threads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays.columns import Array
from .kernels import state, tasks
from .kernels.bundle import new_array, new_record
from .kernels.problem import NEVER, Problem
from .kernels.spans import HARD
from .kernels.state import Search, State
from .kernels.timing import records

_SHORTLIST, _TINY_SHORTLIST = 10, 60
_TYPICAL_MOVE_WORK = 1000
_BRANCH_OPTIONS = 20_000
NODE_FIELDS = ("nodes", "guides", "levels")
VEHICLE_FIELDS = ("routes", "cargo")


@dataclass(frozen=True)
class Score:
    """Skipped mandatory shipments rank first. Penalties stay apart, so that huge ones cancel."""

    missing: int
    penalty: float
    penalty_error: float
    cost: float

    @property
    def total(self) -> float:
        return self.penalty + (self.penalty_error + self.cost)

    def __lt__(self, other: "Score") -> bool:
        if self.missing != other.missing:
            return self.missing < other.missing
        penalties = (self.penalty - other.penalty) + (self.penalty_error - other.penalty_error)
        return penalties + (self.cost - other.cost) < -1e-12 * abs(other.cost)


@dataclass(frozen=True)
class Snapshot:
    """A copy of a plan's arrays, by the names of `State`'s fields."""

    arrays: dict[str, Array]
    score: Score

    @property
    def active(self) -> int:
        return int(np.count_nonzero(self.arrays["routes"]["size"]))


class Worker:
    """The arrays in which one thread searches."""

    def __init__(self, problem: Problem, halt: Array, seed: np.random.SeedSequence) -> None:
        self.problem = problem
        self.search = _new_search(problem, halt)
        self.control = self.search.control
        self.control.random = seed.generate_state(1, np.uint64)[0] | np.uint64(1)
        self.control.wanted_penalty, self.control.penalty_scale = np.inf, 1.0
        self.search.clock.dial.not_after = self.search.clock.rides[:] = NEVER
        shipments, visits = problem.shipments, problem.visits
        is_locked = np.zeros(len(shipments), bool)
        is_locked[visits["shipment"][visits["is_locked"]]] = True
        self.is_movable = ~shipments["is_excluded"] & (~is_locked | (shipments["anchor"] >= 0))
        self.own_all()

    def own(self, vehicles: Array | bool, shipments: Array | bool) -> None:
        """Confine the search to these vehicles and shipments."""
        search, sweep = self.search, self.problem.sweep
        search.per_vehicle["is_owned"][:-1] = vehicles
        search.per_shipment["is_owned"] = is_owned = self.is_movable & shipments
        visits = self.problem.visits
        seeds = sweep[is_owned[visits["shipment"][sweep]] & ~visits["is_locked"][sweep]]
        search.seeds[: len(seeds)], self.control.seed_count = seeds, len(seeds)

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
        return (self.control.move_work + _TYPICAL_MOVE_WORK) / (self.control.moves + 1)

    def present(self) -> Snapshot:
        return Snapshot(_copy(self.search.now), self.score)

    def best(self) -> Snapshot:
        """The best plan of the last annealing. Only its routes tell which visits are served."""
        return Snapshot(_copy(self.search.best), Score(*self.search.best_score.tolist()))

    def restore(self, arrays: dict[str, Array]) -> None:
        for name, array in arrays.items():
            getattr(self.search.now, name)[...] = array
        self.perform(tasks.RECOUNT)


def _copy(plan: State) -> dict[str, Array]:
    return {name: getattr(plan, name).copy() for name in (*NODE_FIELDS, *VEHICLE_FIELDS, "rests")}


def _new_state(p: Problem) -> State:
    nodes, kinds = new_array(len(p.visits), state.NODE), p.demands.shape[1]
    for name in ("origin", "destination", "earliest", "latest"):
        nodes[name] = p.visits[name]
    nodes["route"] = -1
    nodes["route"][p.features.visit_count :] = np.arange(len(p.vehicles)).repeat(2)
    guides = new_array(len(nodes), state.GUIDE)
    guides[["pull", "push", "head_pull", "tail_push"]] = HARD
    return State(
        nodes=nodes,
        guides=guides,
        levels=new_array((len(nodes), kinds * p.features.has_levels), state.LEVEL),
        routes=new_array(len(p.vehicles), state.ROUTE),
        cargo=new_array((len(p.vehicles), kinds), state.CARGO),
        rests=new_array(len(p.breaks), state.REST),
    )


def _new_clock(p: Problem) -> records.Clock:
    vehicles = p.vehicles
    events = len(p.visits) + 2 * len(p.breaks) + 2
    rests = (vehicles["end_break"] - vehicles["first_break"] + 1) * (
        vehicles["end_frequency"] - vehicles["first_frequency"] + 4
    )
    arcs = 2 * events + len(p.links) + int(rests.sum())
    return records.Clock(
        dial=new_record(records.DIAL),
        events=new_array(events, records.EVENT),
        members=new_array(len(vehicles), records.MEMBER),
        arcs=new_array(arcs, records.ARC),
        edges=new_array(2 * (arcs + len(vehicles)), records.EDGE),
        bends=new_array(2 * events, records.BEND),
        placements=new_array(len(p.breaks), records.PLACEMENT),
        options=new_array(_BRANCH_OPTIONS, records.OPTION),
        decisions=new_array(len(p.breaks) + len(p.gaps) + len(vehicles) + 1, records.DECISION),
        event_of=new_array(len(p.visits), np.int32),
        rides=new_array(len(p.visits), np.int32),
        queue=new_array(events, np.int32),
    )


def _new_search(p: Problem, halt: Array) -> Search:
    shipments, vehicles, nodes = len(p.shipments), len(p.vehicles), len(p.visits)
    shortlist = _TINY_SHORTLIST if p.features.is_tiny else _SHORTLIST
    lists: dict[str, Any] = {
        name: new_array(length, np.int32)
        for name, length in (
            ("spares", len(p.kind_starts) - 1),
            ("seeds", nodes),
            ("waiting", shipments),
            ("listed", vehicles + 1),
            ("touched", vehicles),
            ("unsaved", vehicles),
            ("picked", nodes),
            ("types_seen", len(p.clashes)),
        )
    }
    return Search(
        problem=p,
        now=_new_state(p),
        backup=_new_state(p),
        best=_new_state(p),
        clock=_new_clock(p),
        control=new_record(state.CONTROL),
        score=new_record(state.SCORE),
        best_score=new_record(state.SCORE),
        halt=halt,
        per_shipment=new_array(shipments, state.PER_SHIPMENT),
        per_vehicle=new_array(vehicles + 1, state.PER_VEHICLE),
        per_leg=new_array(nodes, state.PER_LEG),
        pool=new_array(shipments + 1, state.POOLED),
        offers=new_array(shortlist + 1, state.OFFER),
        type_counts=new_array((2, len(p.clashes)), np.int32),
        **lists,
    )
