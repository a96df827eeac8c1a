from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest
from pytest import approx

from routeopt_tables.warehouse.catalog import purpose_of, sql_files
from routeopt_tables.warehouse.query import count_faults
from tests.desk import NORTH, Desk
from tests.warehouse.paper_day import ROUTE, plan_of, publish, seconds


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("paper"))
    publish(desk, plan_of([]))  # a past plan, which no plain view may count
    publish(desk)
    return desk


def test_daily_kpis(day):
    [row] = day.sql("SELECT * EXCLUDE (run_id) FROM daily_kpis")
    assert row[:2] == ("2027-03-15", "north")
    assert row[2:] == approx((2, 1, 0, 2 / 3, 1, 60, 110 / 60, 0.25, 175 / 60, 350, 175, False))


def test_cost_breakdown(day):
    rows = day.sql("SELECT split_part(cost_key, '.', -1), cost, share FROM cost_breakdown")
    assert {key: cost for key, cost, _ in rows} == approx(
        {
            "fixed_cost": 100,
            "cost_per_kilometer": 60,
            "cost_per_hour": 35,
            "cost_per_hour_after_soft_end_time": 15,
            "global_duration_cost_per_hour": 70,
            "penalty_cost": 70,
        }
    )
    assert all(share == approx(cost / 350) for _, cost, share in rows)


def test_vehicle_utilisation(day):
    van, spare = day.sql("SELECT * EXCLUDE (service_date, region) FROM vehicle_utilisation")
    assert van == approx(("van", True, 2, 2, 60, 175 / 60, 140 / 175, 175 / 600, 0.8, 210))
    assert spare == ("spare", False, 0, 0, 0, 0, None, 0, 0, 0)


def test_route_loads(day):
    query = "SELECT shipment_id, load_type, amount, load_share FROM route_loads ORDER BY sequence"
    assert day.sql(query) == [("a", "kg", 80, 0.8), ("b", "kg", 20, 0.2), (None, "kg", 0, 0)]


def test_window_slack(day):
    assert day.sql("SELECT shipment_id, late_s, is_late FROM window_slack") == [
        ("a", 0, False),
        ("b", 900, True),
    ]
    assert day.column("SELECT slack_s FROM window_slack WHERE shipment_id = 'a'") == [1800]


def test_driver_manifest_is_in_local_time(day):
    query = "SELECT line, activity, shipment_id, strftime(local_start, '%H:%M'), loads"
    assert day.sql(f"{query} FROM driver_manifest") == [
        (1, "start", None, "08:00", None),
        (2, "break", None, "08:30", None),
        (3, "delivery", "a", "09:30", "60 kg"),
        (4, "delivery", "b", "10:15", "20 kg"),
        (5, "end", None, "10:55", None),
    ]


def test_timeline(day):
    assert day.sql("SELECT activity, duration_s // 60 FROM timeline") == [
        *(("travel", 30), ("break", 15), ("travel", 30), ("wait", 15), ("visit", 10)),
        *(("travel", 30), ("delay", 5), ("visit", 20), ("travel", 20)),
    ]
    gaps = "SELECT start_time = lag(end_time) OVER (ORDER BY start_time) FROM timeline"
    assert day.column(gaps) == [None, *[True] * 8]


def test_skipped_by_reason(day):
    query = "SELECT reason_code, shipments, mandatory_shipments, penalty_cost, shipment_ids"
    assert day.sql(f"{query} FROM skipped_by_reason") == [
        ("DEMAND_EXCEEDS_VEHICLE_CAPACITY", 1, 0, 70, ["c"])
    ]


def test_cost_to_serve_sums_to_the_total(day):
    # The efforts are 600 + (3600 + 1800) / 2 and 1200 + (1800 + 1200) / 2 seconds.
    costs = dict(day.sql("SELECT shipment_id, cost FROM cost_to_serve"))
    assert costs == approx({"a": 210 * 0.55 + 35, "b": 210 * 0.45 + 35, "c": 70})


def test_a_cost_with_no_shipment_to_bear_it_stands_alone(desk):
    plan = plan_of([])
    idle = plan["costs"].head(1).with_columns(shipment_id=None, vehicle_id=pl.lit("van"), cost=5.0)
    publish(desk, plan | {"costs": pl.concat([plan["costs"], idle], how="vertical_relaxed")})
    costs = dict(desk.sql("SELECT shipment_id, cost FROM cost_to_serve"))
    assert costs == {"a": 0, "b": 900, "c": 70, None: 5}


def test_changes_between_runs(desk):
    first = publish(desk).run_id
    only_a = replace(
        ROUTE, vehicle=1, visits=[0], visit_starts=[seconds(9, 30)], end=seconds(10, 40)
    )
    second = publish(desk, plan_of([only_a])).run_id
    changes = "SELECT shipment_id, change, old_vehicle_id, new_vehicle_id FROM {} ORDER BY 1"
    assert desk.sql(changes.format("plan_changes")) == [
        ("a", "other vehicle", "van", "spare"),
        ("b", "now skipped", "van", None),
    ]
    backwards = desk.sql(changes.format(f"run_changes('{second}', '{first}')"))
    assert backwards[1] == ("b", "now served", None, "van")
    assert desk.sql(changes.format(f"run_changes('{first}', '{first}')")) == []


def test_past_runs_keep_their_inputs(day):
    assert day.sql(
        "SELECT is_current, total_cost FROM runs JOIN all_plans USING (run_id) ORDER BY 1"
    ) == [
        (False, 970),
        (True, approx(350)),
    ]
    assert day.column("SELECT count(customer) FROM all_shipments GROUP BY run_id") == [3, 3]


def test_every_view_states_its_grain():
    assert all(purpose_of(sql).startswith("One row per") for sql in sql_files("views").values())


SPOILED = {
    "costs_add_up": ("costs", pl.col("cost") + 1),
    "loads_within_limits": (
        "transitions",
        pl.col("vehicle_loads").list.eval(pl.element().struct.with_fields(amount=101)),
    ),
    "mandatory_shipments_served": ("skipped_shipments", pl.lit(True).alias("is_mandatory")),
    "routes_are_continuous": ("routes", pl.col("end_time") + timedelta(seconds=1)),
    "shipments_accounted_for": ("skipped_shipments", pl.lit("a").alias("shipment_id")),
    "visits_within_windows": ("visits", pl.col("latest") - timedelta(hours=1)),
}


@pytest.mark.parametrize("check", sql_files("checks"))
def test_each_check_fails_alone_on_its_own_fault(desk, check):
    plan = plan_of()
    if check in SPOILED:
        table, spoil = SPOILED[check]
        plan[table] = plan[table].with_columns(spoil)
    publish(desk, plan)
    if check == "plan_is_fresh":
        desk.load(places="place_id,lat,lng\nmill,47,9")
    assert [name for name, rows in count_faults(desk.warehouse, NORTH).items() if rows] == [check]
