import io
import subprocess
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import duckdb
import polars as pl
import pytest

from routeopt_tables import InputError, plan_routes
from tests.desk import DAY, SHIPMENTS, VEHICLES, ZONE
from tests.warehouse import paper_day

ORDERS, FLEET = (
    pl.read_csv(io.StringIO(text), schema_overrides={text.split(",")[0]: pl.String})
    for text in (SHIPMENTS, VEHICLES)
)
WHEN = {"service_date": "2027-03-15", "timezone": ZONE}


@pytest.mark.parametrize(
    "convert",
    [
        pl.DataFrame.lazy,
        pl.DataFrame.to_arrow,
        pl.DataFrame.to_pandas,
        lambda f: duckdb.from_arrow(f),
    ],
    ids=["lazy", "arrow", "pandas", "duckdb"],
)
def test_any_kind_of_table_gives_the_same_plan(convert):
    plan = plan_routes(convert(ORDERS), convert(FLEET), **WHEN)
    assert plan.visits.equals(plan_routes(ORDERS, FLEET, **WHEN).visits)
    assert plan.visits.sort("shipment_id").select("service_date", "shipment_id").rows() == [
        (DAY, f"000{n}") for n in (1, 2, 3)
    ]
    assert plan.breaks.is_empty()


def test_further_tables_are_passed_by_name():
    plan = plan_routes(**paper_day.tables())
    assert plan.total_cost <= 350 and plan.skipped_shipments["shipment_id"].to_list() == ["c"]


@pytest.mark.parametrize("keep", ["delivery_lattest", ["Delivery Lattest"]])
def test_a_column_is_kept_however_it_is_named(keep):
    orders = ORDERS.with_columns(pl.lit("mine").alias("Delivery Lattest"))
    assert plan_routes(orders, FLEET, keep=keep, **WHEN).visits.height == 3


def test_the_date_and_zone_may_be_objects():
    plan = plan_routes(
        ORDERS, FLEET, service_date=datetime(2027, 3, 15, 9), timezone=ZoneInfo(ZONE)
    )
    assert plan.plans.select("service_date", "timezone").row(0) == (DAY, ZONE)


def test_paths_work_and_dagster_is_never_imported(desk):
    paths = [str(desk.write("a.csv", SHIPMENTS)), str(desk.write("b.csv", VEHICLES))]
    script = (
        "import sys; from routeopt_tables import plan_routes;"
        f"print(plan_routes(*{paths}, **{WHEN}).visits.height, 'dagster' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "3 False\n" and "No travel source" in done.stderr


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"timezone": None}, "no time zone is given"),
        ({"service_date": None}, "vehicles, row 1, column start_earliest: '07:00' has no date"),
        ({"matrics": FLEET}, "did you mean matrices"),
        ({"timeout": 5}, "no argument or table 'timeout'; did you mean timeout_s"),
        ({"service_date": 15.3}, "service_date 15.3 is not a date"),
        ({"vehicles": 3}, "vehicles is not a table"),
        ({"vehicles": FLEET.with_columns(region=pl.Series(["a", "b"]))}, "more than one region"),
        ({"shipments": ORDERS.with_columns(delivery_lat=200)}, "row 1 .*column delivery_lat"),
        ({"search_mode": "FAST"}, "search_mode: 'FAST' is not"),
        ({"timeout_s": -1}, "timeout_s: -1 is not"),
    ],
)
def test_bad_input_is_an_input_error(changes, message):
    with pytest.raises(InputError, match=message):
        plan_routes(**{"shipments": ORDERS, "vehicles": FLEET} | WHEN | changes)
