"""A constraint that can be kept gets a plan, and one that cannot gets a proof."""

import random
import threading
from dataclasses import replace
from functools import partial

import pytest

from routeopt_tables import solver, traffic
from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import Freedom, Guidance, PinnedRoute, TimedRoute
from routeopt_tables.replanning import (
    InfeasibleConstraintError,
    RealTraffic,
    UndecidedConstraintError,
    refuse_if_infeasible,
    solve_or_prove,
)
from routeopt_tables.solver import PinnedRouteError, SearchOptions
from tests.evaluation.street import with_legs
from tests.oracles import tiny_model
from tests.oracles.planted import planted
from tests.oracles.rows import OPENS
from tests.replanning.constraints import has_plan, random_constraint
from tests.solver.solving import line

NONE, TIME, SEQUENCE, ALL = Freedom
QUICK = SearchOptions(workers=1, work=100_000)
PER_KM = {"cost_per_kilometer": 1.0}
FEATURE_SETS = [
    None,
    ["pairs", "pickups", "load_intervals", "loads", "visit_loads", "alternatives"],
    ["pairs", "pickups", "requirements", "unloading", "max_active_vehicles", "empty_routes"],
    ["pairs", "closed_legs", "transitions", "windows", "speeds", "breaks", "precedence"],
]


def legal_plan(model, legs, guidance, options=QUICK, **more):
    result = solve_or_prove(model, legs, options, guidance, **more)
    verdict = evaluate(model, legs, result.routes, guidance)
    assert verdict.violations == []
    return result, verdict


def minutes(route):
    return [(time - OPENS) / 60 for time in route.visit_starts]


def loaded_van(*deliveries, vehicles=(PER_KM,), others=(), **more):
    """Each (kilometre, first minute, last minute) was picked up at the depot at minute 0."""
    shipments = [
        {"pickup": 0, "delivery": place, "delivery_duration_s": 300}
        | {"delivery_earliest": 60 * opens, "delivery_latest": 60 * closes}
        for place, opens, closes in deliveries
    ]
    count = len(shipments)
    visits = [*range(0, 2 * count, 2), *range(1, 2 * count, 2)]
    route = TimedRoute(0, OPENS, OPENS + 60, visits, [OPENS] * count + [OPENS + 60] * count)
    pin = PinnedRoute(route, [NONE] * (count + 1) + [ALL] * (count + 1))
    tables = line([*shipments, *others], vehicles, **more)
    return *with_legs(tables), Guidance(pinned=[pin])


ONE_ORDER_FITS = (20, 34, 80), (27, 37, 51), (34, 4, 45)
NO_ORDER_FITS = (20, 34, 56), (27, 37, 51), (34, 4, 45)


@pytest.fixture
def search_gives_up(monkeypatch):
    """A search that keeps no constraint, however good the real one is."""

    def give_up(*arguments):
        raise PinnedRouteError([0])

    monkeypatch.setattr(solver, "solve", give_up)


@pytest.mark.parametrize("seed", range(40))
def test_a_constraint_is_refused_exactly_when_no_plan_keeps_it(seed):
    model, legs = with_legs(tiny_model(seed, FEATURE_SETS[seed % len(FEATURE_SETS)]))
    for draw in range(2):
        guidance = random_constraint(model, legs, 10 * seed + draw)
        if has_plan(model, legs, guidance):
            refuse_if_infeasible(model, legs, QUICK, guidance)
            legal_plan(model, legs, guidance)
            continue
        for function in (refuse_if_infeasible, solve_or_prove):
            with pytest.raises(InfeasibleConstraintError) as raised:
                function(model, legs, QUICK, guidance)
            assert "injected_constraint" not in {c.rule for c in raised.value.conflicts}


def scrambled(route, rng):
    """Pin a legal route, and hide how its free visits and its breaks were arranged."""
    freedom = sorted(rng.choices(list(Freedom), k=len(route.visits) + 2))
    fixed = sum(level < SEQUENCE for level in freedom[1:-1])
    shuffled = sorted(route.visits[fixed:])
    if len(set(freedom[fixed + 1 : -1])) > 1:  # A shuffle would change which visits are bound.
        shuffled = route.visits[fixed:]
    return PinnedRoute(
        replace(route, visits=[*route.visits[:fixed], *shuffled], breaks=()), freedom
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_part_of_a_legal_plan_is_never_refused(seed):
    model, legs = with_legs(tiny_model(seed, scale=2 + seed % 5))
    earlier = solver.solve(model, legs, QUICK).routes
    rng = random.Random(seed)
    guidance = Guidance(pinned=[scrambled(route, rng) for route in earlier])
    refuse_if_infeasible(model, legs, QUICK, guidance)
    legal_plan(model, legs, guidance)


@pytest.mark.parametrize("seed", [3, 19, 67])
def test_a_week_of_free_breaks_is_placed_around_a_fixed_order(search_gives_up, seed):
    week = planted(seed, "free_rests", size=40)
    model, legs, _ = week.prepared
    pins = [
        PinnedRoute(replace(route, breaks=()), [TIME] * (len(route.visits) + 2))
        for route in week.routes
    ]
    assert legal_plan(model, legs, Guidance(pinned=pins))[1].skipped_mandatory_count == 0


def test_goods_on_board_take_the_one_order_that_fits_and_other_orders_are_planned():
    result, verdict = legal_plan(*loaded_van(*ONE_ORDER_FITS, others=[{"delivery": 10}]))
    # The other order lies on the way out and on the way back, at the same cost.
    assert [at for at in minutes(result.routes[0])[3:] if 30 < at <= 58] == [34, 46, 58]
    assert (verdict.skipped_mandatory_count, verdict.total_cost) == (0, 68)


def test_a_proof_names_the_smallest_change_that_would_help():
    model, legs, guidance = loaded_van(*NO_ORDER_FITS, others=[{"delivery": 10}])
    with pytest.raises(InfeasibleConstraintError, match=r"'s0' is at .*2 minutes") as raised:
        solve_or_prove(model, legs, QUICK, guidance)
    assert [(c.rule, c.amount) for c in raised.value.conflicts] == [("time_window", 120)]


def test_a_proof_holds_among_more_shipments_than_a_program_takes():
    others = [{"delivery": place, "delivery_duration_s": 60} for place in range(60)]
    model, legs, guidance = loaded_van(*NO_ORDER_FITS, others=others)
    with pytest.raises(InfeasibleConstraintError, match="2 minutes"):
        refuse_if_infeasible(model, legs, QUICK, guidance)


def test_a_required_type_is_found_among_many_nearer_shipments(search_gives_up):
    shipments = [
        {"delivery": 1, "shipment_type": "patient"},
        *({"delivery": place % 9} for place in range(60)),
        {"delivery": 30, "shipment_type": "nurse"},
    ]
    rule = {"dependent_types": ["patient"], "required_types": ["nurse"]}
    rules = [rule | {"mode": "PERFORMED_BY_SAME_VEHICLE"}]
    model, legs = with_legs(line(shipments, [PER_KM], type_requirements=rules))
    pin = PinnedRoute(TimedRoute(0, OPENS, OPENS + 120, [0], [OPENS + 60]), [NONE, NONE, ALL])
    result, _ = legal_plan(model, legs, Guidance(pinned=[pin]))
    assert 61 in result.routes[0].visits


def test_two_vehicles_cannot_share_the_one_shipment_that_both_need():
    shipments = [{"delivery": 1, "shipment_type": name} for name in ("patient", "patient", "nurse")]
    rule = {"dependent_types": ["patient"], "required_types": ["nurse"]}
    rules = [rule | {"mode": "PERFORMED_BY_SAME_VEHICLE"}]
    model, legs = with_legs(line(shipments, [PER_KM] * 2, type_requirements=rules))
    pins = [PinnedRoute(TimedRoute(v, 0, 0, [v], [0]), [TIME, TIME, ALL]) for v in range(2)]
    with pytest.raises(InfeasibleConstraintError, match=r"needs one of the types \['nurse'\]"):
        solve_or_prove(model, legs, QUICK, Guidance(pinned=pins))


def test_legal_routes_are_published_even_if_the_search_refuses_them(search_gives_up):
    fleet = [PER_KM, {"used_if_route_is_empty": True}]
    result, _ = legal_plan(*loaded_van(*ONE_ORDER_FITS, vehicles=fleet))
    assert result.was_cut_short
    assert [len(route.visits) for route in result.routes] == [6, 0]
    assert result.routes == legal_plan(*loaded_van(*ONE_ORDER_FITS, vehicles=fleet))[0].routes


def stopped():
    stop = threading.Event()
    stop.set()
    return replace(QUICK, stop=stop)


@pytest.mark.parametrize("deliveries", [ONE_ORDER_FITS, NO_ORDER_FITS])
@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"options": replace(QUICK, timeout_s=0)}, "^time ran out .* longer timeout"),
        ({"options": stopped()}, "^time ran out"),
        ({"options": QUICK, "effort": 0}, "limit of effort"),
    ],
)
def test_with_neither_a_plan_nor_a_proof_the_error_says_so(
    search_gives_up, deliveries, limits, words
):
    model, legs, guidance = loaded_van(*deliveries)
    with pytest.raises(UndecidedConstraintError, match=words) as raised:
        solve_or_prove(model, legs, guidance=guidance, **limits)
    assert (
        "neither a plan that keeps the fixed part of the route of vehicle 'v0' nor a proof"
        in str(raised.value)
    )
    refuse_if_infeasible(model, legs, guidance=guidance, **limits)


def in_traffic(closes, factor):
    """A delivery 30 km away. From minute 20 on, the speed is multiplied by `factor`."""
    speeds = [{"from_time": "07:20", "until_time": "12:00", "speed_factor": factor}]
    speeds[0]["timezone"] = "UTC"
    others = [{"delivery": 10}]
    model, legs, guidance = loaded_van((30, 0, closes), others=others, speed_factors=speeds)
    speeds = traffic.speeds_of(model)
    real = RealTraffic(legs, speeds.factors.max(), partial(traffic.drive, model, legs, speeds))
    return model, traffic.safe_legs(model, legs, speeds, guidance), guidance, real


@pytest.mark.parametrize(("closes", "factor"), [(40, 0.5), (25, 2.0)])
def test_a_window_that_only_real_traffic_can_meet_is_kept(closes, factor):
    model, planned, guidance, real = in_traffic(closes, factor)
    routes = solve_or_prove(model, planned, QUICK, guidance, real).routes
    verdict = evaluate(model, planned, routes, guidance, real.drive(routes))
    assert (verdict.violations, verdict.skipped_mandatory_count) == ([], 0)
    assert not verdict.tables["routes"]["has_traffic_infeasibilities"].any()


@pytest.mark.parametrize(
    ("closes", "factor", "error"),
    [
        (29, 0.5, InfeasibleConstraintError),
        (14, 2.0, InfeasibleConstraintError),
        (35, 0.5, UndecidedConstraintError),
    ],
)
def test_in_traffic_a_proof_must_hold_at_the_highest_speed(closes, factor, error):
    model, planned, guidance, real = in_traffic(closes, factor)
    with pytest.raises(error):
        solve_or_prove(model, planned, QUICK, guidance, real)
