"""What precedes a search: a compact copy of the matrices, and what is near each visit."""

from math import inf

from numpy import float64, int32, int64

from ..params import NeighbourParams
from .constraints.loads import could_hold
from .constraints.time_windows import overlaps_shift
from .constraints.visits import cost_on_vehicle
from .data.problem import LEG, Problem
from .routes.legs import between, rounded_up
from .runtime.bundle import Bundle, array, record, record_like, single
from .runtime.jit import entry, inlined

BLOCK = 32  # visits that follow each other in the sweep, and so lie close


class Packing(Bundle):
    duration_s = array(int32, 3)
    distance_m = array(float64, 3)
    origins = array(int64)
    destinations = array(int64)
    legs = array(LEG, 3)
    longest = array(int32)  # the longest leg out of each origin


@entry
def pack_legs(job: Packing, first: int, end: int) -> None:
    """Copy some rows of the matrices in the search's order, in which near places lie close."""
    for profile in range(job.legs.shape[0]):
        for row in range(first, end):
            origin = job.origins[row]
            longest = job.longest[row]
            for column in range(len(job.destinations)):
                destination = job.destinations[column]
                cell = job.legs[profile, row, column]
                cell.meters = rounded_up(job.distance_m[profile, origin, destination])
                cell.seconds = job.duration_s[profile, origin, destination]
                longest = max(longest, cell.seconds)
            job.longest[row] = longest


RATES = record(per_meter=float64, per_travel_second=float64, per_second_off=float64)


class Ranking(Bundle):
    params = single(record_like(NeighbourParams))
    rates = single(RATES)
    other_ends = array(int32)  # the other end of each visit's shipment, or itself
    radii = array(float64)  # the dearest drive to each block's first visit from its others
    scores = array(float64)  # scratch, one a rank


@inlined
def _driving_cost(p: Problem, job: Ranking, source: int, target: int) -> tuple[float, int]:
    """The cost at the fleet's mean rates, and the seconds."""
    origin, destination = p.visits[source].origin, p.visits[target].destination
    meters, seconds = between(p, p.vehicles[0].profile, origin, destination)
    return job.rates.per_meter * meters + job.rates.per_travel_second * seconds, seconds


@inlined
def _mismatch(p: Problem, job: Ranking, index: int, other_index: int, seconds: int) -> float:
    """What else speaks against two visits following each other, in the better of both orders."""
    visit = p.visits[index]
    other = p.visits[other_index]
    cost = 0.0
    if p.features.has_transitions:
        cost += p.transitions[visit.source_class, other.target_class].cost
    if job.other_ends[index] != index and job.other_ends[other_index] != other_index:
        cost += (
            job.params.other_end_weight
            * _driving_cost(p, job, job.other_ends[index], job.other_ends[other_index])[0]
        )
    opens = max(visit.earliest, visit.soft_earliest)
    closes = min(visit.latest, visit.soft_latest)
    other_opens = max(other.earliest, other.soft_earliest)
    other_closes = min(other.latest, other.soft_latest)
    forward, backward = visit.duration + seconds, other.duration + seconds
    return cost + job.rates.per_second_off * min(
        job.params.wait_weight * max(0, other_opens - closes - forward)
        + max(0, opens + forward - other_closes),
        job.params.wait_weight * max(0, opens - other_closes - backward)
        + max(0, other_opens + backward - closes),
    )


@inlined
def _rank(p: Problem, job: Ranking, position: int) -> None:
    index = p.sweep[position]
    blocks = len(job.radii)
    scores = job.scores
    row = p.neighbours[index]
    found = 1
    worst = inf
    row[0] = index
    scores[0] = -inf
    # Going outwards from the visit finds the best early, and spreads ties over all visits.
    for step in range(blocks):
        block = (position // BLOCK + (step + 1) // 2 * (1 if step % 2 else -1)) % blocks
        first = block * BLOCK
        size = min(BLOCK, len(p.sweep) - block * BLOCK)
        if _driving_cost(p, job, index, p.sweep[first])[0] - job.radii[block] >= worst:
            continue
        for member in range(size):
            other = p.sweep[first + (position + member) % size]
            score, seconds = _driving_cost(p, job, index, other)
            if score < worst and other != index:
                score += _mismatch(p, job, index, other, seconds)
            if score < worst and other != index:
                slot = min(found, len(row) - 1)
                while scores[slot - 1] > score:
                    row[slot] = row[slot - 1]
                    scores[slot] = scores[slot - 1]
                    slot -= 1
                row[slot] = other
                scores[slot] = score
                found = min(found + 1, len(row))
                worst = scores[found - 1] if found == len(row) else inf


@entry
def rank_neighbours(p: Problem, job: Ranking, first: int, end: int) -> None:
    """List for a stretch of the sweep the visits that could best come right before or after each.

    Unless some visit is a shortcut, a block whose first visit is too far holds none that is near.
    """
    for position in range(len(p.sweep)):
        block = position // BLOCK
        reach = _driving_cost(p, job, p.sweep[position], p.sweep[block * BLOCK])[0]
        job.radii[block] = max(job.radii[block], reach if p.features.is_metric else inf)
    for position in range(first, end):
        _rank(p, job, position)


@inlined
def _cost_alone(p: Problem, index: int, v: int) -> float:
    """Roughly what a vehicle costs for this shipment alone; infinite if it plainly cannot."""
    vehicle = p.vehicles[v]
    shipment = p.shipments[index]
    start, end = p.visits[vehicle.start], p.visits[vehicle.end]
    least = inf
    for node in range(shipment.first_pickup, shipment.end_visit):
        visit = p.visits[node]
        meters, seconds = between(p, vehicle.profile, start.origin, visit.destination)
        meters_back, seconds_back = between(p, vehicle.profile, visit.origin, end.destination)
        is_in_reach = start.earliest + seconds * vehicle.multiple <= visit.latest + 1
        if is_in_reach and could_hold(p, v, node) and overlaps_shift(p, v, node):
            per_second = (vehicle.per_travel_second + vehicle.per_second) * vehicle.multiple
            cost = vehicle.per_meter * (meters + meters_back) + per_second * (
                seconds + seconds_back
            )
            # Where travel is free, the nearest comes first.
            least = min(least, cost + 1e-6 * p.features.time_warp_rate * seconds)
    return least + vehicle.fixed_cost + cost_on_vehicle(p, v, index)


@entry
def rank_kinds(p: Problem, job: Ranking, first: int, end: int) -> None:
    """List for some shipments the kinds of vehicle that would serve each alone most cheaply."""
    for index in range(first, end):
        row = p.near_kinds[index]
        found = 0
        for kind in range(len(p.kind_starts) - 1):
            v = p.kind_members[p.kind_starts[kind]]
            cost = inf if p.vehicles[v].is_closed else _cost_alone(p, index, v)
            if cost < (job.scores[found - 1] if found == len(row) else inf):
                slot = min(found, len(row) - 1)
                while slot and job.scores[slot - 1] > cost:
                    row[slot] = row[slot - 1]
                    job.scores[slot] = job.scores[slot - 1]
                    slot -= 1
                row[slot] = kind
                job.scores[slot] = cost
                found = min(found + 1, len(row))
