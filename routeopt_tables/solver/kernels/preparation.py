"""The two passes over all pairs of places that precede a search."""

from math import inf

from numpy import float32, float64, int32, int64

from .bundle import Bundle, array
from .jit import entry
from .problem import LEG, Problem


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
            origin, longest = job.origins[row], job.longest[row]
            for column in range(len(job.destinations)):
                destination, cell = job.destinations[column], job.legs[profile, row, column]
                meters = job.distance_m[profile, origin, destination]
                # Rounded up, so that no distance limit is passed unseen.
                short = float64(float32(meters))
                cell.meters = short * (1 + 2.0**-23 * (short < meters))
                cell.seconds = job.duration_s[profile, origin, destination]
                longest = max(longest, cell.seconds)
            job.longest[row] = longest


class Ranking(Bundle):
    rates = array(float64)  # per metre, per second of travel, per second of waiting or lateness
    mates = array(int32)  # the other end of each visit's shipment, or itself
    scores = array(float64)  # scratch, one a rank


@entry
def rank_neighbours(p: Problem, job: Ranking, first: int, end: int) -> None:
    """List for some visits those that could best come right before or after them."""
    per_meter, per_second, per_idle_second = job.rates[0], job.rates[1], job.rates[2]
    scores, count, legs = job.scores, p.neighbours.shape[1], p.legs[p.vehicles[0].profile]
    for index in range(first, end):
        visit, row, found = p.visits[index], p.neighbours[index], 1
        row[0], scores[0], worst = index, -inf, inf
        # Starting beside the visit itself spreads ties over all visits.
        for step in range(1, p.features.visit_count):
            other_index = (
                index + step - p.features.visit_count * (index + step >= p.features.visit_count)
            )
            other = p.visits[other_index]
            cell = legs[visit.origin, other.destination]
            score = per_meter * cell.meters + per_second * cell.seconds
            if score >= worst:
                continue
            if p.features.has_effects:
                score += p.effects[visit.source_class, other.target_class].cost
            if job.mates[index] != index and job.mates[other_index] != other_index:
                mate, other_mate = p.visits[job.mates[index]], p.visits[job.mates[other_index]]
                apart = legs[mate.origin, other_mate.destination]
                score += 0.1 * (per_meter * apart.meters + per_second * apart.seconds)
            opens = max(visit.earliest, visit.soft_earliest)
            closes = min(visit.latest, visit.soft_latest)
            other_opens = max(other.earliest, other.soft_earliest)
            other_closes = min(other.latest, other.soft_latest)
            forward, backward = visit.duration + cell.seconds, other.duration + cell.seconds
            score += per_idle_second * min(
                0.2 * max(0, other_opens - closes - forward)
                + max(0, opens + forward - other_closes),
                0.2 * max(0, opens - other_closes - backward)
                + max(0, other_opens + backward - closes),
            )
            if score < worst:
                slot = min(found, count - 1)
                while scores[slot - 1] > score:
                    row[slot], scores[slot] = row[slot - 1], scores[slot - 1]
                    slot -= 1
                row[slot], scores[slot], found = other_index, score, min(found + 1, count)
                worst = scores[count - 1] if found == count else inf
