"""Transition attributes: which of them match a leg, and what they add to it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from ..model import Model
from .tally import KILOMETER_M, Tally
from .terms import Row, Vehicle, Visit

Tags = tuple[str, ...]
_COST_KEY = "model.transition_attributes"


def tags_along(vehicle: Vehicle, visits: Sequence[Visit]) -> Iterator[tuple[Tags, Tags]]:
    """The tags at the two ends of each leg of a route."""
    return pairwise([vehicle.start_tags, *(visit.tags for visit in visits), vehicle.end_tags])


class TransitionRules:
    """The transition attributes, indexed by their tags so that those of a leg are found quickly."""

    def __init__(self, model: Model) -> None:
        self._by_tags: dict[tuple[str | None, str | None], list[Row]] = defaultdict(list)
        self._matched: dict[tuple[Tags, Tags], list[Row]] = {}
        for rule in model["transition_attributes"].to_dicts():
            self._by_tags[rule["src_tag"] or None, rule["dst_tag"] or None].append(rule)

    def matching(self, source: Tags, target: Tags) -> list[Row]:
        if not self._by_tags:
            return []
        if (source, target) not in self._matched:
            self._matched[source, target] = [
                rule
                for wanted in product(
                    dict.fromkeys((*source, None)), dict.fromkeys((*target, None))
                )
                for rule in self._by_tags.get(wanted, ())
                if rule["excluded_src_tag"] not in source and rule["excluded_dst_tag"] not in target
            ]
        return self._matched[source, target]

    def delays_along(self, vehicle: Vehicle, visits: Sequence[Visit]) -> list[int]:
        return [self.delay_s(source, target) for source, target in tags_along(vehicle, visits)]

    def delay_s(self, source: Tags, target: Tags) -> int:
        return sum(rule["delay_s"] or 0 for rule in self.matching(source, target))

    def apply(self, source: Tags, target: Tags, distance_m: float, tally: Tally) -> int:
        """Charge one leg, and return its delay."""
        delay_s = 0
        for rule in self.matching(source, target):
            under_m = min(distance_m, rule["soft_max_distance_m"] or 0)
            tally.charge(_COST_KEY, rule["cost"])
            for rate, length_m in (
                ("cost_per_kilometer", distance_m),
                ("cost_per_kilometer_under", under_m),
                ("cost_per_kilometer_over", distance_m - under_m),
            ):
                tally.charge(_COST_KEY, rule[rate], length_m / KILOMETER_M)
            delay_s += rule["delay_s"] or 0
        return delay_s
