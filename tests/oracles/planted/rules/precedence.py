"""Precedence between two visits, and along chains of them."""

from itertools import pairwise


def add_rules(draft):
    for chain in draft.chains:
        for first, second in pairwise(chain.visits):
            _add_rule(draft, first, second, chain.offset_s)
    visits = sorted(draft.visits, key=lambda visit: visit.start)
    for position in draft.some("precedence", range(len(visits) - 1), most=0.25):
        # Most are near in time, on one route or two. Some offsets come out negative.
        reach = draft.rng.choice([6, 6, len(visits)])
        first = visits[position]
        second = draft.rng.choice(visits[position + 1 : position + 1 + reach])
        _add_rule(draft, first, second, second.start - first.start - draft.slack())


def _add_rule(draft, first, second, offset_s):
    rule = {"offset_s": offset_s}
    for side, visit in (("first", first), ("second", second)):
        rule[f"{side}_shipment_id"] = visit.shipment.row["shipment_id"]
        rule[f"{side}_is_delivery"] = visit.kind == "delivery"
    draft.rows["precedence_rules"].append(rule)
