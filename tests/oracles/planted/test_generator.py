"""Planted models are valid, hold their plans, and are what their kinds say."""

from functools import cache
from itertools import product

import polars as pl
import pytest

from routeopt_tables.model import Freedom
from routeopt_tables.schema import MODEL_TABLES
from tests.oracles.planted import KINDS, LOOSENINGS, RULES, kind_of, loosened, planted, size_of

SEEDS = range(4)
MIXED_SEEDS = range(40)


@cache
def small(seed, kind):
    return planted(seed, kind, 20 + 10 * (seed % 4))


def assert_holds_its_plan(model):
    verdict = model.evaluate(model.routes)
    assert verdict.violations == []
    assert len(carriers(model)) == model.size
    assert verdict.skipped_mandatory_count == 0


def shipments_of(model, visits):
    return model.prepared[0]["visit_requests"]["shipment_id"].gather(visits).to_list()


def carriers(model):
    return {s: route.vehicle for route in model.routes for s in shipments_of(model, route.visits)}


def frozen_visits(pin):
    return [v for v, level in zip(pin.route.visits, pin.freedom[1:-1], strict=True) if not level]


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, SEEDS)))
def test_each_kind_is_valid_and_holds_its_plan(kind, seed):
    assert_holds_its_plan(small(seed, kind))


@pytest.mark.parametrize("seed", MIXED_SEEDS[len(SEEDS) :])
def test_any_mix_of_rules_is_valid_and_holds_its_plan(seed):
    assert_holds_its_plan(small(seed, "mixed"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_largest_model_is_valid_and_holds_its_plan(kind):
    assert_holds_its_plan(planted(0, kind, 300))


def test_the_mixes_use_every_rule_and_every_column_that_limits_or_prices_a_plan():
    models = [small(seed, "mixed") for seed in MIXED_SEEDS]
    assert {rule for model in models for rule in model.rules} == set(RULES)
    written = {
        (name, column.name)
        for model in models
        for name, frame in model.tables.items()
        for column in frame
        if column.null_count() < frame.height
    }
    words = ("cost", "max_", "min_", "earliest", "latest", "load")
    limiting = {
        (name, column)
        for name, table in MODEL_TABLES.items()
        if name != "request_options" and not name.startswith("injected_")
        for column in (own.name for own in table.own_columns)
        if any(word in column for word in words) or column.endswith("_s")
    }
    refused = {
        ("vehicles", "cost_per_kilometer_under"),
        ("transition_attributes", "max_distance_m"),
    }
    assert limiting - written == refused


def test_a_seed_gives_one_model_and_the_seeds_span_all_kinds_and_sizes():
    first, again = planted(5), planted(5, kind_of(5), size_of(5))
    assert first.routes == again.routes
    assert all(frame.equals(again.tables[name]) for name, frame in first.tables.items())
    sizes = sorted(map(size_of, range(500)))
    assert 20 <= sizes[0] < 25 and 65 < sizes[250] < 90 and 270 < sizes[-1] <= 300
    assert set(map(kind_of, range(16))) == set(KINDS)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_chain_holds_every_shipment_and_passes_between_vehicles(seed):
    model = small(seed, "precedence_chain")
    links = model.tables["precedence_rules"].select("first_shipment_id", "second_shipment_id")
    carrier = carriers(model)
    assert {shipment for link in links.rows() for shipment in link} == set(carrier)
    # More handovers than vehicles, so the chain comes back to a vehicle that it has left.
    handovers = sum(carrier[first] != carrier[second] for first, second in links.rows())
    assert handovers > len(model.routes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_week_takes_several_days(seed):
    model = small(seed, "free_rests")
    assert max(route.end - route.start for route in model.routes) > 48 * 3600
    assert loosened(model, "free_breaks") is None


@pytest.mark.parametrize("seed", SEEDS)
def test_goods_are_on_board_and_the_earlier_plan_misses_the_new_windows(seed):
    model = small(seed, "goods_on_board")
    pins = model.prepared[2].pinned
    loaded = {s for pin in pins for s in shipments_of(model, frozen_visits(pin))}
    open_visits = [v for pin in pins for v in pin.route.visits if v not in frozen_visits(pin)]
    assert loaded.intersection(shipments_of(model, open_visits))
    broken = model.evaluate([pin.route for pin in pins]).violations
    assert "time_window" in {violation.rule for violation in broken}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_frozen_route_lacks_its_required_type(seed):
    model = small(seed, "frozen_type")
    earlier = [pin.route for pin in model.prepared[2].pinned]
    assert "type_requirement" in {v.rule for v in model.evaluate(earlier).violations}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_relaxed_fleet_had_more_vehicles_than_may_be_active(seed):
    model, _, guidance = small(seed, "relaxed_fleet").prepared
    assert len(guidance.pinned) > model.global_rules["max_active_vehicles"]
    assert any(pin.freedom[0] == Freedom.ALL for pin in guidance.pinned)


@pytest.mark.parametrize("seed", SEEDS)
def test_couriers_are_hundreds_and_share_no_start(seed):
    vehicles = small(seed, "couriers").tables["vehicles"]
    assert vehicles.height >= 200
    assert vehicles["start_place_id"].drop_nulls().is_unique().all()


@pytest.mark.parametrize(("kind", "loosening"), list(product(KINDS, LOOSENINGS)))
def test_a_loosening_keeps_the_plan_legal_at_its_cost(kind, loosening):
    model = small(0, kind)
    looser = loosened(model, loosening) or model
    assert_holds_its_plan(looser)
    assert looser.cost == pytest.approx(model.cost)


def test_each_loosening_allows_more():
    model = small(0, "fixed_rests")
    for loosening, table in (("wider_windows", "visit_windows"), ("free_breaks", "break_requests")):
        before, after = model.tables[table], loosened(model, loosening).tables[table]
        assert (after["earliest"] <= before["earliest"]).all()
        assert (after["latest"] >= before["latest"]).all()
        assert not after.equals(before)
    tables = loosened(model, "one_more_vehicle").tables
    assert tables["vehicles"].height == model.tables["vehicles"].height + 1
    assert tables["break_requests"].filter(pl.col("vehicle_id") == "one_more").height > 0
