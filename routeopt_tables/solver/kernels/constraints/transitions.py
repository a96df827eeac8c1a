"""Transition attributes: costs and delays of a leg that depend on the tags at its two ends."""

from ..data.problem import Problem
from ..runtime.jit import kernel


@kernel
def transition_cost_and_delay(
    p: Problem, source: int, target: int, meters: float
) -> tuple[float, int]:
    transition = p.transitions[p.visits[source].source_class, p.visits[target].target_class]
    cost = transition.cost + transition.per_meter * meters
    index = transition.first_tier
    while index:
        tier = p.tiers[index]
        cost += tier.rate * max(0.0, meters - tier.meters)
        index = tier.next
    return cost, transition.delay
