"""The nodes: their windows, durations and precedence rules."""

import numpy as np
import polars as pl

from ...model import Model
from ..kernels.data.problem import GAP, NEVER, PRECEDENCE, PRECEDENCE_RULE, VISIT
from .columns import Array, classify, seconds, slices, table, times, values


def visit_records(model: Model, shipments: Array) -> Array:
    requests = model["visit_requests"]
    count = model["visit_requests"].height
    visits = np.zeros(count + 2 * model["vehicles"].height, VISIT)
    visits["shipment"] = -1
    visits["shipment"][:count] = owners = values(requests, "shipment_index")
    visits["is_pickup"][:count] = values(requests, "is_pickup", False)
    has_pickup = shipments["first_pickup"] < shipments["first_delivery"]
    visits["is_paired"][:count] = (
        has_pickup & (shipments["first_delivery"] < shipments["end_visit"])
    )[owners]
    visits["duration"][:count] = seconds(requests, "duration_s")
    visits["cost"][:count] = values(requests, "cost", 0.0)
    return visits


def set_windows(model: Model, visits: Array) -> Array:
    """Give each node the hull of its windows, and its soft bounds. Returns the gaps."""
    horizon = model.end - model.start
    count = model["visit_requests"].height
    visits["latest"] = horizon
    visits["soft_latest"] = NEVER
    of_vehicles = model["vehicle_windows"]
    ends = 2 * values(of_vehicles, "vehicle_index") + (of_vehicles["kind"] == "end").to_numpy()
    gap_nodes = []
    gaps = []
    for windows, nodes in (
        (model["visit_windows"], values(model["visit_windows"], "visit_index")),
        (of_vehicles, count + ends.astype(np.int64)),
    ):
        if windows.is_empty():
            continue
        order = np.argsort(nodes, kind="stable")
        windows = windows[order]
        nodes = nodes[order]
        opens = np.maximum(times(model, windows, "earliest", 0), 0)
        closes = np.minimum(times(model, windows, "latest", horizon), horizon)
        is_later = np.concatenate(([False], nodes[1:] == nodes[:-1]))
        is_last = np.append(~is_later[1:], True)
        visits["earliest"][nodes[~is_later]] = opens[~is_later]
        visits["latest"][nodes[is_last]] = closes[is_last]
        gap_nodes.append(nodes[is_later])
        gaps.append(table(GAP, closes=closes[~is_last], opens=opens[is_later]))
        for bound, rate, cost in (
            ("soft_earliest", "early_rate", "cost_per_hour_early"),
            ("soft_latest", "late_rate", "cost_per_hour_late"),
        ):
            rates = values(windows, cost, 0.0) / 3600
            is_soft = (rates > 0) & windows[bound].is_not_null().to_numpy()
            visits[bound][nodes[is_soft]] = times(model, windows, bound, 0)[is_soft]
            visits[rate][nodes[is_soft]] = rates[is_soft]
    owners = np.concatenate([np.zeros(0, np.int64), *gap_nodes])
    visits["first_gap"], visits["end_gap"] = slices(owners, len(visits))
    return np.concatenate([np.zeros(0, GAP), *gaps], dtype=GAP)


def set_precedences(model: Model, visits: Array, shipments: Array) -> Array:
    """Tie every alternative of each rule's first visit to every one of its second."""

    def alternatives(index: int, is_delivery: bool | None) -> range:
        first, middle, end = shipments[["first_pickup", "first_delivery", "end_visit"]][index]
        return range(middle, end) if is_delivery else range(first, middle)

    sides = []
    for rule in model["precedence_rules"].iter_rows(named=True):
        offset = max(-NEVER, min(rule["offset_s"] or 0, NEVER))
        for first in alternatives(rule["first_shipment_index"], rule["first_is_delivery"]):
            for second in alternatives(rule["second_shipment_index"], rule["second_is_delivery"]):
                sides += [(first, second, offset, False), (second, first, offset, True)]
    sides.sort()
    owners = np.array([side[0] for side in sides], np.int64)
    visits["first_precedence"], visits["end_precedence"] = slices(owners, len(visits))
    return np.array([side[1:] for side in sides], PRECEDENCE)


def set_extra_seconds(model: Model, visits: Array, vehicles: Array) -> Array:
    """Class visits by their types and vehicles by their extra times. Returns the table of both."""
    extras = model["extra_visit_durations"].filter(pl.col("duration_s") > 0)
    if extras.is_empty():
        return np.zeros((1, 1), np.int32)
    of_vehicle: list[list[tuple[str, int]]] = [[] for _ in vehicles]
    for v, name, duration in extras.select("vehicle_index", "visit_type", "duration_s").rows():
        of_vehicle[v].append((name, duration))
    vehicles["extra_class"], price_lists = classify(frozenset(pairs) for pairs in of_vehicle)
    priced = set(extras["visit_type"])
    lists = model["visit_requests"]["visit_types"].to_list() + [None] * (2 * len(vehicles))
    visits["extra_class"], type_sets = classify(
        frozenset(priced.intersection(t or ())) for t in lists
    )
    sums = [
        [sum(prices.get(name, 0) for name in types) for types in type_sets]
        for prices in map(dict, price_lists)
    ]
    return np.minimum(sums, NEVER).astype(np.int32)


def order_precedences(visits: Array, precedences: Array) -> Array:
    """Each rule once. As far as cycles allow, the rules into a visit precede those out of it."""
    owners = np.arange(len(visits)).repeat(visits["end_precedence"] - visits["first_precedence"])
    into = precedences["partner_is_first"]
    rules = table(
        PRECEDENCE_RULE,
        first=precedences["partner"][into],
        second=owners[into],
        offset=precedences["offset"][into],
    )
    successors: dict[int, list[int]] = {}
    for first, second, _ in rules.tolist():
        successors.setdefault(first, []).append(second)
    open_rules = np.bincount(rules["second"], minlength=len(visits))
    ready = [visit for visit in successors if open_rules[visit] == 0]
    for visit in ready:
        for second in successors.get(visit, ()):
            open_rules[second] -= 1
            if open_rules[second] == 0:
                ready.append(second)
    rank = np.full(len(visits), len(visits))
    rank[ready] = np.arange(len(ready))
    return rules[np.argsort(rank[rules["first"]], kind="stable")]
