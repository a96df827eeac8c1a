"""The variables of one route: its stops, the arcs between them, and its shipments' rides."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ....evaluation.terms import Shipment, Visit
from ....model import TimedRoute
from ..arcs import DEPOT, ArcCost, Arcs
from ..candidates import visits_of
from ..obligations import FixedPart, Obligations
from ..wording import END, START, Event, Wording
from .constraints import BoolTerm, Constraints, Expression, Values, negated

# The ranks of the start and the end. Fixed visits count from 0, and the free ones follow.
FIRST_RANK, LAST_RANK = -1, 10**9
# How far past the global end time an elastic route may run.
_MOST_LATE_S = 30 * 86_400
_OPENING = "has no legal way to time and complete its route. In the closest one found,"


class RouteScope(NamedTuple):
    """What a program lets one vehicle do after its fixed part.

    It may serve the `optional` shipments. The `implicit` ones get no variables: in their place,
    every rule that they could mend is loosened. The program is then a relaxation, which can prove
    that there is no route but cannot give one.
    """

    part: FixedPart
    arcs: Arcs
    optional: Sequence[Shipment] = ()
    implicit: Sequence[Shipment] = ()


@dataclass(eq=False)
class Node:
    """`time` counts from the global start time."""

    event: Event
    is_made: BoolTerm
    time: Expression
    rank: Expression
    stay_s: int

    @property
    def index(self) -> int:
        return self.event.index if isinstance(self.event, Visit) else DEPOT


class Arc(NamedTuple):
    source: Node
    target: Node
    is_used: BoolTerm
    cost: ArcCost


@dataclass
class RideRanks:
    """The ranks between which a shipment is on board."""

    shipment: Shipment
    is_carried: BoolTerm
    boards: Expression = FIRST_RANK
    alights: Expression = LAST_RANK


class RouteVariables:
    """`breaks` holds the start and the end of each break, once the times have been added."""

    def __init__(
        self, constraints: Constraints, obligations: Obligations, scope: RouteScope
    ) -> None:
        self.constraints = constraints
        self.cp = constraints.cp
        self.obligations = obligations
        self.scope = scope
        self.part = scope.part
        self.vehicle = scope.part.vehicle
        self.words = Wording(self.vehicle, _OPENING)
        self.zero = obligations.model.start
        self.last_time = obligations.model.end - self.zero
        if constraints.is_elastic:
            now = (obligations.guidance.not_before or 0) - self.zero
            self.last_time = max(self.last_time, now) + _MOST_LATE_S
        self.breaks: list[tuple[Expression, Expression]] = []
        self.rides: dict[int, RideRanks] = {}
        self.visits: list[tuple[Visit, Node]] = []
        self.arcs: list[Arc] = []

        self.start = self._node(START, True, FIRST_RANK)
        self.end = self._node(END, True, LAST_RANK)
        self.fixed = [self.start, *self._fixed_visits()]
        self.free = self._free_visits()
        self.nodes = [*self.fixed, *self.free, self.end]
        for source, target in pairwise(self.fixed):
            [cost] = scope.arcs.direct(source.index, [target.index])
            self._add_arc(source, target, True, cost)
        self._add_circuit()

    def _node(self, event: Event, is_made: BoolTerm, rank: Expression) -> Node:
        node = Node(event, is_made, self.constraints.number(0, self.last_time), rank, 0)
        if isinstance(event, Visit):
            node.stay_s = self.vehicle.stay_s(event)
            self.visits.append((event, node))
            ride = self.rides[event.shipment.index]
            if event.is_pickup:
                ride.boards = rank
            else:
                ride.alights = rank
        return node

    def _fixed_visits(self) -> list[Node]:
        for visit in self.part.visits:
            self.rides[visit.shipment.index] = RideRanks(visit.shipment, True)
        return [self._node(visit, True, rank) for rank, visit in enumerate(self.part.visits)]

    def _free_visits(self) -> list[Node]:
        """Of each set of alternatives, one is made if its shipment is carried."""
        choices = [shipment.deliveries for shipment in self.part.on_board]
        for shipment in self.scope.optional:
            self.rides[shipment.index] = RideRanks(shipment, self.constraints.flag())
            choices += [each for each in (shipment.pickups, shipment.deliveries) if each]
        first_rank = len(self.part.visits)
        nodes = []
        for alternatives in choices:
            rank = self.constraints.number(first_rank, first_rank + len(choices) - 1)
            made = [self._node(visit, self.constraints.flag(), rank) for visit in alternatives]
            ride = self.rides[alternatives[0].shipment.index]
            self.cp.add(sum(node.is_made for node in made) == ride.is_carried)
            nodes += made
        for shipment in self.scope.optional:
            if shipment.pickups and shipment.deliveries:
                ride = self.rides[shipment.index]
                self.cp.add(ride.boards < ride.alights).only_enforce_if(ride.is_carried)
        return nodes

    def _add_circuit(self) -> None:
        """A path from the last fixed stop through the free visits that are made, to the end."""
        scope = self.scope
        if scope.implicit:
            costs_from = scope.arcs.lower_bounds(visits_of(scope.implicit))
        else:
            costs_from = scope.arcs.direct
        sources = [self.fixed[-1], *self.free]
        targets = [*self.free, self.end]
        number = {node: at for at, node in enumerate([*sources, self.end])}
        circuit = [(number[self.end], 0, True)]
        circuit += [(number[node], number[node], ~node.is_made) for node in self.free]
        for source in sources:
            self.constraints.budget.check_clock()
            costs = costs_from(source.index, [target.index for target in targets])
            for target, cost in zip(targets, costs, strict=True):
                if target.rank is source.rank:  # The same visit, or an alternative to it.
                    continue
                is_used = self.constraints.flag()
                circuit.append((number[source], number[target], is_used))
                self._add_arc(source, target, is_used, cost)
                if source is not sources[0] and target is not self.end:
                    self.cp.add(target.rank > source.rank).only_enforce_if(is_used)
        self.cp.add_circuit(circuit)

    def _add_arc(self, source: Node, target: Node, is_used: BoolTerm, cost: ArcCost) -> None:
        if cost.is_closed:
            conflict = partial(self.words.closed_leg, source.event, target.event)
            self.constraints.require_any([negated(is_used)], conflict)
            cost = ArcCost(0, 0, 0, 0.0)
        self.arcs.append(Arc(source, target, is_used, cost))

    def is_before(self, first: Expression, second: Expression) -> BoolTerm:
        """Whether one rank is lower than another. It is a plain bool unless both are free."""
        if isinstance(first, int) or isinstance(second, int):
            free_rank = len(self.part.visits)
            known = [rank if isinstance(rank, int) else free_rank for rank in (first, second)]
            return known[0] < known[1]
        is_lower = self.constraints.flag()
        self.cp.add(first < second).only_enforce_if(is_lower)
        self.cp.add(first >= second).only_enforce_if(~is_lower)
        return is_lower

    def is_active(self) -> BoolTerm:
        is_active = self.constraints.flag()
        for node in self.free:
            self.cp.add_implication(node.is_made, is_active)
        return is_active

    def timed_route(self, values: Values) -> TimedRoute:
        made = [node for _, node in self.visits if values(node.is_made)]
        made.sort(key=lambda node: values(node.rank))
        return TimedRoute(
            self.vehicle.index,
            start=self.zero + values(self.start.time),
            end=self.zero + values(self.end.time),
            visits=tuple(node.index for node in made),
            visit_starts=tuple(self.zero + values(node.time) for node in made),
            breaks=tuple((self.zero + values(a), values(b - a)) for a, b in self.breaks),
        )
