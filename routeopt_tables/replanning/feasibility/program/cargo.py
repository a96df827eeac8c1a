"""The rules of what is on board, as constraints: loads, unloading order and shipment types."""

from collections.abc import Collection
from functools import partial
from itertools import combinations, permutations

from ....evaluation.terms import Row, Shipment, Visit
from ....validation import Conflict
from ..candidates import net_load_range, visits_of
from ..wording import Event
from .constraints import BoolTerm, Expression, negated
from .sequence import LAST_RANK, Node, RideRanks, RouteVariables

# Sums of larger loads could overflow CP-SAT's 64 bits. Leaving them out only loosens the program.
_LARGEST_LOAD = 2**50


def add_loads(route: RouteVariables) -> None:
    for load_type, limit in route.vehicle.load_limits.items():
        _add_load_type(route, load_type, limit)


def _add_load_type(route: RouteVariables, load_type: str, limit: Row) -> None:
    """The evaluator takes the least start load, which keeps the limits if any start load does."""
    cp = route.cp
    implicit_demand = sum(v.demands.get(load_type, 0) for v in visits_of(route.scope.implicit))
    change: dict[Node, int] = dict.fromkeys(route.nodes, 0)
    for visit, node in route.visits:
        demand = visit.demands.get(load_type, 0)
        change[node] = demand if visit.is_pickup else -demand
    least_start = limit["min_start_load"] or 0
    least_end = limit["min_end_load"] or 0
    most = least_start + least_end + 2 * (implicit_demand + sum(map(abs, change.values())))
    if most > _LARGEST_LOAD:
        return

    # The load on leaving each stop.
    load = {node: route.constraints.number(0, most) for node in route.nodes}
    cp.add(load[route.start] >= least_start)
    cp.add(load[route.end] >= least_end)
    if load_type in route.obligations.terms.distinct_goods:
        from_depot = [node for visit, node in route.visits if not visit.shipment.pickups]
        cp.add(load[route.start] >= sum(-change[node] * node.is_made for node in from_depot))
    # Visits that have no variables could change the load on any free arc.
    exact_arcs = route.arcs[: len(route.part.visits)] if implicit_demand else route.arcs
    for source, target, is_used, _ in exact_arcs:
        cp.add(load[target] == load[source] + change[target]).only_enforce_if(is_used)
    ranges = [net_load_range(shipment, load_type) for shipment in route.scope.implicit]
    by_own_visits = sum(change[node] * node.is_made for node in route.free)
    cp.add_linear_constraint(
        load[route.end] - load[route.fixed[-1]] - by_own_visits,
        sum(min(0, lowest) for lowest, _ in ranges),
        sum(max(0, highest) for _, highest in ranges),
    )

    for name, nodes in (
        ("max_load", [route.start, *(node for node in route.nodes if change[node] > 0), route.end]),
        ("max_start_load", [route.start]),
        ("max_end_load", [route.end]),
    ):
        if limit[name] is not None and limit[name] < most:
            _limit_load(route, limit, name, {node: load[node] for node in nodes}, most)


def _limit_load(
    route: RouteVariables, limit: Row, name: str, loads: dict[Node, Expression], most: int
) -> None:
    def describe(amount: int, values: Expression) -> Conflict:
        made = [node for node in loads if values(node.is_made)]
        fullest = max(made, key=lambda node: values(loads[node]))
        return route.words.load_limit(limit, name, amount, fullest.event)

    over = route.constraints.excess(most, describe)
    for node, load in loads.items():
        route.cp.add(load <= limit[name] + over).only_enforce_if(node.is_made)


def add_unloading_policy(route: RouteVariables) -> None:
    policy = route.vehicle.row["unloading_policy"]
    if policy is None:
        return
    pairs = [r for r in route.rides.values() if r.shipment.pickups and r.shipment.deliveries]
    for first, second in permutations(pairs, 2):
        boards_first = route.is_before(first.boards, second.boards)
        if boards_first is False:
            continue
        if policy == "LAST_IN_FIRST_OUT":
            blocked, blocking = first, second
        else:
            blocked, blocking = second, first
        name = f"the delivery of {blocked.shipment.id!r}"
        problem = f"{name} before that of {blocking.shipment.id!r} breaks the unloading policy"
        route.constraints.require_any(
            [
                negated(first.is_carried),
                negated(second.is_carried),
                negated(boards_first),
                route.is_before(first.alights, second.boards),
                route.is_before(blocking.alights, blocked.alights),
            ],
            partial(
                route.words.conflict,
                "unloading_policy",
                f"{problem} {policy}",
                blocked.shipment.deliveries[0],
            ),
        )


def add_type_rules(route: RouteVariables) -> None:
    terms = route.obligations.terms
    for rule in terms.incompatibilities:
        for first, second in combinations(_rides_of(route, rule["types"]), 2):
            if first.shipment.type != second.shipment.type:
                _keep_apart(route, first, second, rule["mode"])
    for rule in terms.requirements:
        for dependent in _rides_of(route, rule["dependent_types"]):
            _require_type(route, dependent, rule)


def _rides_of(route: RouteVariables, types: Collection[str]) -> list[RideRanks]:
    return [ride for ride in route.rides.values() if ride.shipment.type in types]


def _first_visit(shipment: Shipment) -> Event:
    visits: list[Visit] = shipment.pickups or shipment.deliveries
    return visits[0]


def _keep_apart(route: RouteVariables, first: RideRanks, second: RideRanks, mode: str) -> None:
    ways = [negated(first.is_carried), negated(second.is_carried)]
    if mode == "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY":
        ways.append(route.is_before(first.alights, second.boards))
        ways.append(route.is_before(second.alights, first.boards))
    shipment = second.shipment
    problem = (
        f"shipment {shipment.id!r} of type {shipment.type!r} travels with the incompatible type "
        f"{first.shipment.type!r} ({mode})"
    )
    route.constraints.require_any(
        ways, partial(route.words.conflict, "type_incompatibility", problem, _first_visit(shipment))
    )


def _require_type(route: RouteVariables, dependent: RideRanks, rule: Row) -> None:
    mode = rule["mode"]
    required = _rides_of(route, rule["required_types"])
    implicit = [each for each in route.scope.implicit if each.type in rule["required_types"]]
    if mode == "PERFORMED_BY_SAME_VEHICLE":
        ways = [ride.is_carried for ride in required]
    else:
        rank = dependent.boards if mode == "IN_SAME_VEHICLE_AT_PICKUP_TIME" else dependent.alights
        ways = [_is_on_board(route, ride, rank) for ride in required]
        if isinstance(rank, int) and rank == LAST_RANK:
            implicit = [each for each in implicit if not each.deliveries]
        elif isinstance(rank, int):  # Within the fixed part, so before any further pickup.
            implicit = [each for each in implicit if not each.pickups]
    if implicit:
        return
    shipment = dependent.shipment
    problem = f"shipment {shipment.id!r} needs one of the types {rule['required_types']} ({mode})"
    route.constraints.require_any(
        [negated(dependent.is_carried), *ways],
        partial(route.words.conflict, "type_requirement", problem, _first_visit(shipment)),
    )


def _is_on_board(route: RouteVariables, ride: RideRanks, rank: Expression) -> BoolTerm:
    is_on_board = route.constraints.flag()
    route.cp.add_bool_and(
        ride.is_carried,
        negated(route.is_before(rank, ride.boards)),
        negated(route.is_before(ride.alights, rank)),
    ).only_enforce_if(is_on_board)
    return is_on_board
