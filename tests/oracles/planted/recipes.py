"""The kinds of model: which rules each has, and the shape of its day."""

import math
from dataclasses import dataclass

from .draft import HOUR, MINUTE

RULES = (
    *("pairs", "pickups", "depot_pickups", "hub_deliveries", "shared_places", "alternatives"),
    *("exits", "visit_costs", "visit_types", "penalties", "ignore"),
    *("windows", "several_windows", "soft_windows", "vehicle_windows", "soft_vehicle_windows"),
    *("allowed_vehicles", "costs_per_vehicle", "ride_limits", "detours", "unloading"),
    *("loads", "several_loads", "visit_loads", "soft_loads", "load_intervals", "load_costs"),
    *("distinct_goods", "duration_limits", "soft_duration_limits", "distance_limits"),
    *("speeds", "profiles", "asymmetry", "closed_legs", "open_ends", "own_starts"),
    *("breaks", "free_breaks", "break_frequencies", "transitions"),
    *("incompatible_on_route", "incompatible_on_board"),
    *("required_on_route", "required_at_pickup", "required_at_delivery"),
    *("precedence", "precedence_chains", "max_active_vehicles", "global_duration"),
    *("spare_vehicles", "empty_routes"),
)
_REQUIREMENTS = ("required_on_route", "required_at_pickup", "required_at_delivery")
_TYPE_RULES = ("incompatible_on_route", "incompatible_on_board", *_REQUIREMENTS)
# A rule on the left means nothing without the rule on the right.
_NEEDS = {
    **dict.fromkeys(("ride_limits", "detours", "unloading", "incompatible_on_board"), "pairs"),
    **dict.fromkeys(("several_loads", "visit_loads", "soft_loads", "load_intervals"), "loads"),
    **dict.fromkeys(("load_costs", "distinct_goods"), "loads"),
    **dict.fromkeys(("free_breaks", "break_frequencies"), "breaks"),
    "max_active_vehicles": "spare_vehicles",
}


@dataclass(frozen=True)
class Recipe:
    """All that is settled before the plan is drawn.

    `slack_s` is the most that a rule of time leaves the plan to spare on either side. The map is
    scaled so that the longest tour drives for `driving_s`. `shapes` weighs the shapes of shipment
    and by default follows the rules. `reversals` puts so many stretches of each tour out of their
    shortest order. `couriers` is the size of a fleet in which each vehicle works near its home.
    With `is_order_imposed`, each tour keeps to its territory but crosses it in a random order.
    """

    rules: frozenset
    slack_s: int
    shipments_per_tour: float
    driving_s: float
    is_fleet_uniform: bool
    meters_per_second: int = 10
    visit_minutes: tuple = (2, 10)
    shapes: dict | None = None
    reversals: int = 0
    couriers: int = 0
    is_all_chained: bool = False
    is_order_imposed: bool = False
    is_week: bool = False
    is_school_run: bool = False
    replan: str | None = None


def _recipe(rng, always=(), share=0.0, among=RULES, **shape):
    """The rules in `always`, and each of those in `among` with the chance `share`."""
    rules = {*always, *(rule for rule in among if rng.random() < share)}
    rules |= {_NEEDS[rule] for rule in rules if rule in _NEEDS}
    if rules.intersection(_REQUIREMENTS) or shape.get("replan") == "frozen_type":
        rules.discard("ignore")  # The API refuses the two together.
    usual = {
        "slack_s": round(MINUTE * math.exp(rng.uniform(math.log(4), math.log(75)))),
        "shipments_per_tour": rng.uniform(6, 22),
        "driving_s": rng.uniform(2, 5) * HOUR,
        "is_fleet_uniform": rng.random() < 0.4,
    }
    return Recipe(frozenset(rules), **usual | shape)


def _without(*rules):
    return [rule for rule in RULES if rule not in rules]


def _mixed(rng):
    # Without a limit of one of these kinds, one vehicle could serve everything.
    limit = rng.choice(["loads", "vehicle_windows", "duration_limits"])
    return _recipe(rng, [limit], rng.choice([0.1, 0.2, 0.4, 0.7]))


def _load_intervals(rng):
    always = ["load_intervals", "pairs", "duration_limits", "incompatible_on_route"]
    return _recipe(rng, always, rng.choice([0.05, 0.15, 0.3]))


def _precedence_chain(rng):
    return _recipe(
        rng,
        ["precedence_chains", "vehicle_windows"],
        rng.choice([0, 0.1]),
        is_all_chained=True,
        shipments_per_tour=rng.uniform(7, 14),
        is_fleet_uniform=True,
        is_order_imposed=rng.random() < 0.67,
    )


def _week(rng, always):
    among = ["loads", "pairs", "penalties", "allowed_vehicles", "open_ends", "own_starts"]
    return _recipe(
        rng,
        always,
        0.25,
        [*among, "asymmetry", "spare_vehicles", "distance_limits"],
        is_week=True,
        shipments_per_tour=rng.uniform(8, 16),
        driving_s=rng.uniform(18, 27) * HOUR,
        meters_per_second=20,
        visit_minutes=(20, 40),
    )


def _free_rests(rng):
    return _week(rng, ["free_breaks", "break_frequencies"])


def _fixed_rests(rng):
    return _week(rng, ["break_frequencies"])


def _replan(rng, replan, always, **shape):
    among = _without("empty_routes")
    return _recipe(rng, always, rng.choice([0, 0.1, 0.2]), among, replan=replan, **shape)


def _goods_on_board(rng):
    shapes = {"depot_pickups": 6, "pairs": rng.choice([0, 2])}
    always = ["windows", *(name for name, weight in shapes.items() if weight)]
    return _replan(rng, "goods_on_board", always, shapes=shapes, reversals=rng.randint(1, 3))


def _frozen_type(rng):
    return _replan(rng, "frozen_type", ["vehicle_windows", "windows", "loads"])


def _relaxed_fleet(rng):
    return _replan(rng, "relaxed_fleet", ["max_active_vehicles", "vehicle_windows", "loads"])


def _couriers(rng):
    return _recipe(
        rng,
        ["own_starts", "spare_vehicles"],
        rng.choice([0, 0.1, 0.2]),
        _without("depot_pickups", "hub_deliveries", "precedence_chains"),
        couriers=rng.randint(200, 500),
        shipments_per_tour=rng.uniform(1.5, 4),
        driving_s=rng.uniform(10, 30) * MINUTE,
    )


def _coupled_rules(rng):
    always = ["precedence", "unloading", "ride_limits", "loads", "duration_limits", "windows"]
    return _recipe(rng, [*always, *rng.sample(_TYPE_RULES, 3)], rng.choice([0, 0.1, 0.25]))


def _school_run(rng):
    return _recipe(
        rng,
        ["hub_deliveries", "loads"],
        0.5,
        ["spare_vehicles", "asymmetry", "shared_places"],
        is_school_run=True,
        is_fleet_uniform=True,
        shapes={"hub_deliveries": 1},
        shipments_per_tour=rng.uniform(7, 14),
        driving_s=rng.uniform(45, 75) * MINUTE,
        visit_minutes=(1, 1),
        slack_s=rng.randint(2, 10) * MINUTE,
    )


KINDS = {
    "mixed": _mixed,
    "load_intervals": _load_intervals,
    "precedence_chain": _precedence_chain,
    "free_rests": _free_rests,
    "fixed_rests": _fixed_rests,
    "goods_on_board": _goods_on_board,
    "frozen_type": _frozen_type,
    "relaxed_fleet": _relaxed_fleet,
    "couriers": _couriers,
    "coupled_rules": _coupled_rules,
    "school_run": _school_run,
}
