"""Transition attributes, added up for each pair of tag classes so that a leg needs one look-up."""

import numpy as np

from ...model import Model
from ..kernels.data.problem import NEVER, TIER, TRANSITION
from .columns import Array, classify, seconds, values

_MOST_COMPARISONS = 30_000_000


def set_transitions(model: Model, visits: Array) -> tuple[Array, Array]:
    """Returns the transitions and their tiers."""
    rules = model["transition_attributes"]
    tiers = [(0.0, 0.0, 0)]
    if rules.is_empty():
        return np.zeros((1, 1), TRANSITION), np.array(tiers, TIER)
    visits["source_class"], sources = _match(model, "src", "start_tags")
    visits["target_class"], targets = _match(model, "dst", "end_tags")
    under = values(rules, "cost_per_kilometer_under", 0.0) / 1000
    change = values(rules, "cost_per_kilometer_over", 0.0) / 1000 - under
    amounts = {
        "cost": values(rules, "cost", 0.0),
        "per_meter": values(rules, "cost_per_kilometer", 0.0) / 1000 + under,
        "delay": seconds(rules, "delay_s").astype(float),
    }
    transitions = np.zeros((sources.shape[1], targets.shape[1]), TRANSITION)
    # A rule that excludes a tag on both sides covers most cells; a product adds those at once.
    is_broad = sources.sum(axis=1) * targets.sum(axis=1) > transitions.size / 20
    for name, amount in amounts.items():
        if amount.any():
            broad = is_broad & (amount > 0)
            sums = (sources[broad].T * amount[broad]) @ targets[broad]
            for rule in np.flatnonzero(~is_broad & (amount > 0)):
                sums[np.ix_(sources[rule], targets[rule])] += amount[rule]
            transitions[name] = np.minimum(sums, NEVER) if name == "delay" else sums
    soft_meters = values(rules, "soft_max_distance_m", 0.0)
    for rule in np.flatnonzero(change):
        block = np.ix_(sources[rule], targets[rule])
        earlier, position = np.unique(transitions["first_tier"][block], return_inverse=True)
        transitions["first_tier"][block] = len(tiers) + position
        tiers += [(soft_meters[rule], change[rule], following) for following in earlier]
    return transitions, np.array(tiers, TIER)


def _match(model: Model, side: str, vehicle_column: str) -> tuple[Array, Array]:
    """The class of each node on one side of a leg, and which classes each rule matches."""
    rules = model["transition_attributes"].select(f"{side}_tag", f"excluded_{side}_tag").rows()
    holders: dict[str, list[int]] = {wanted or excluded: [] for wanted, excluded in rules}
    of_vehicles = [tags for tags in model["vehicles"][vehicle_column].to_list() for _ in range(2)]
    classes, tag_sets = classify(
        frozenset(tag for tag in tags or () if tag in holders)
        for tags in model["visit_requests"]["tags"].to_list() + of_vehicles
    )
    for number, tags in enumerate(tag_sets):
        for tag in tags:
            holders[tag].append(number)
    matches = np.zeros((len(rules), len(tag_sets)), bool)
    for row, (wanted, excluded) in zip(matches, rules, strict=True):
        row[holders[wanted or excluded]] = True
        row ^= not wanted
    return classes, matches


def keeps_triangle_inequality(transitions: Array, visits: Array) -> bool:
    """Whether no detour through a third visit can avoid any of these costs or delays."""
    vias = np.unique(visits[["source_class", "target_class"]][visits["shipment"] >= 0]).tolist()
    is_by_distance = transitions["per_meter"].any() or transitions["first_tier"].any()
    if is_by_distance or len(vias) * transitions.size > _MOST_COMPARISONS:
        return False
    return all(
        (cells <= cells[:, [target]] + cells[source]).all()
        for cells in (transitions["cost"], transitions["delay"].astype(np.int64))
        for source, target in vias
    )
