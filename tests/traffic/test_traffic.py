from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest

from routeopt_tables.evaluation import evaluate
from routeopt_tables.model import Freedom, Guidance, PinnedRoute, build_model
from routeopt_tables.traffic import drive, retime, safe_legs, speeds_of
from routeopt_tables.travel import MatrixTravel
from routeopt_tables.validation import validate
from tests.evaluation.street import ROUTE, at, street
from tests.oracles import cheapest_timing, exhaustive_search, tiny_model


def period(from_time, until_time, speed_factor, weekday=None, timezone="UTC"):
    return dict(locals())


JAM = [period("00:12", "00:20", 0.5)]
HOUR = [{"global_start_time": at(0), "global_end_time": at(3600)}]


def jammed(**changes):
    model, legs = street(speed_factors=JAM, global_rules=HOUR, **changes)
    return model, legs, speeds_of(model)


def test_speed_changes_under_way_and_leaving_later_never_arrives_earlier():
    *_, speeds = jammed()
    durations = [speeds.driving_s(leaves, 120, ()) for leaves in (600, 660, 720, 1140, 1200)]
    assert durations == [120, 180, 240, 150, 120]
    assert speeds.driving_s(660, 120, [(700, 500)]) == 120
    arrivals = [leaves + speeds.driving_s(leaves, 333.3, ()) for leaves in range(1500)]
    assert arrivals == sorted(arrivals)


def test_periods_follow_the_local_clock_across_midnight_and_daylight_saving():
    rows = [
        period("22:00", "4:00", 2.0, "SATURDAY", "Europe/Vaduz"),
        period("23:00:00", "24:00", 0.5, None, "Europe/Vaduz"),
    ]
    start, end = (datetime(2027, 3, day, 12, tzinfo=UTC) for day in (27, 28))
    rules = {"global_start_time": [start], "global_end_time": [end]}
    speeds = speeds_of(
        build_model({"speed_factors": pl.DataFrame(rows), "global_rules": pl.DataFrame(rules)})
    )
    assert [at(change).hour for change in speeds.changes] == [21, 22, 23, 2]
    assert speeds.factors.tolist() == [1, 2, 0.5, 2, 1]


def test_a_leg_is_slowed_only_if_it_can_meet_the_jam():
    model, legs, speeds = jammed(a={"pickup_latest": at(720), "delivery_earliest": at(1200)})
    safe = safe_legs(model, legs, speeds, Guidance())
    depot, home = legs.vehicle_origin[0], legs.vehicle_destination[0]
    assert safe.duration_s[0, depot, legs.visit_destination].tolist() == [60, 360, 240]
    assert safe.duration_s[0, legs.visit_origin, home].tolist() == [120, 180, 240]


def test_the_margin_is_taken_out_of_a_planned_route():
    model, legs, speeds = jammed(van={"cost_per_hour": 60, "start_latest": at(0)})
    safe = safe_legs(model, legs, speeds, Guidance())
    planned = cheapest_timing(model, safe, {0: ROUTE.visits})
    [closed] = retime(model, legs, safe, speeds, planned, Guidance())
    assert (planned[0].end, closed.end, closed.visit_starts) == (900, 540, [60, 180, 300])

    pin = PinnedRoute(planned[0], [Freedom.NONE] * 2 + [Freedom.ALL] * 3)
    [closed] = retime(model, legs, safe, speeds, planned, Guidance(pinned=[pin], not_before=250))
    assert (closed.end, closed.visit_starts) == (610, [120, 250, 370])


def test_a_pinned_route_that_traffic_overruns_is_kept_and_marked():
    model, legs, speeds = jammed()
    guidance = Guidance(pinned=[PinnedRoute(ROUTE, [Freedom.NONE] * 5)])
    safe = safe_legs(model, legs, speeds, guidance)
    assert evaluate(model, safe, [ROUTE], guidance).violations == []
    verdict = evaluate(model, safe, [ROUTE], guidance, drive(model, legs, speeds, [ROUTE]))
    assert verdict.tables["transitions"]["travel_duration_s"].to_list() == [60, 120, 120, 300]
    assert verdict.tables["routes"]["has_traffic_infeasibilities"].to_list() == [True]


def test_without_a_table_traffic_is_unavailable():
    model, legs = street(request_options=[{"consider_road_traffic": True}])
    assert speeds_of(model) is None
    assert evaluate(model, legs, [ROUTE]).tables["transitions"]["traffic_info_unavailable"].all()


@pytest.mark.parametrize("seed", range(100, 125))
def test_a_plan_on_safe_legs_holds_in_traffic_whatever_its_rules(seed):
    rows = [period("07:20", "07:50", 0.7), period("08:10", "09:00", 1.5)]
    model = build_model(tiny_model(seed) | {"speed_factors": pl.DataFrame(rows)})
    legs, speeds = MatrixTravel().measure(model), speeds_of(model)
    safe = safe_legs(model, legs, speeds, Guidance())
    planned = exhaustive_search(model, safe)
    routes = retime(model, legs, safe, speeds, planned.routes, Guidance())
    verdict = evaluate(model, safe, routes, driven=drive(model, legs, speeds, routes))
    assert verdict.violations == []
    assert not verdict.tables["routes"]["has_traffic_infeasibilities"].any()
    assert verdict.total_cost <= planned.cost + 1e-9


@pytest.mark.parametrize(
    ("column", "value"),
    [("from_time", "7.30"), ("speed_factor", 0.0), ("timezone", "Vaduz"), ("weekday", "MO")],
)
def test_a_wrong_period_is_refused_by_column(column, value):
    model, _ = street(speed_factors=[JAM[0] | {column: value}])
    assert [(f.table, f.column) for f in validate(model)] == [("speed_factors", column)]


@pytest.mark.parametrize(
    ("rules", "start", "duration_s"),
    [({}, 1200, 540), ({"global_duration_cost_per_hour": 1.0}, 720, 720)],
)
def test_a_route_waits_out_the_jam_where_that_is_cheaper(rules, start, duration_s):
    van = {"cost_per_hour": 60, "start_earliest": at(720)}
    model, legs = street(speed_factors=JAM, global_rules=[HOUR[0] | rules], van=van)
    speeds = speeds_of(model)
    safe = safe_legs(model, legs, speeds, Guidance())
    planned = cheapest_timing(model, safe, {0: ROUTE.visits})
    [moved] = retime(model, legs, safe, speeds, planned, Guidance())
    assert (planned[0].start, moved.start, moved.end - moved.start) == (720, start, duration_s)


def test_a_route_starts_later_rather_than_wait_out_its_margin():
    model, legs, speeds = jammed(van={"cost_per_hour": 60}, a={"delivery_earliest": at(3000)})
    safe = safe_legs(model, legs, speeds, Guidance())
    planned = cheapest_timing(model, safe, {0: ROUTE.visits})
    [moved] = retime(model, legs, safe, speeds, planned, Guidance())
    assert (moved.visit_starts[-1], moved.end - moved.start) == (3000, 540)


def test_a_route_that_traffic_takes_past_its_travel_limit_is_marked():
    model, legs, speeds = jammed(van={"max_travel_duration_s": 400})
    roomy = replace(ROUTE, visit_starts=[660, 900, 1200], end=1800)
    verdict = evaluate(model, legs, [roomy], driven=drive(model, legs, speeds, [roomy]))
    assert (verdict.tables["transitions"]["wait_duration_s"] >= 0).all()
    assert verdict.tables["routes"].select(
        "travel_duration_s", "has_traffic_infeasibilities"
    ).rows() == [(480, True)]
