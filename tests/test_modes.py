"""Tables may ask for the API's modes, and for routes to be refreshed."""

import polars as pl
import pytest

from routeopt_tables import InputError, plan_routes
from routeopt_tables.modes import DETECT, VALIDATE_ONLY
from tests.desk import DAY

SHIPMENTS = pl.DataFrame(
    {
        "shipment_id": ["near", "far", "heavy"],
        "delivery_lat": [47.1, 47.2, 47.1],
        "delivery_lng": 9.5,
        "load_kg": [1, 1, 99],
    }
)
VEHICLES = pl.DataFrame(
    {"vehicle_id": "van", "start_lat": 47.0, "start_lng": 9.5, "max_load_kg": 10, "fixed_cost": 5}
)


def refresh(start_time):
    route = {"purpose": "refresh", "vehicle_id": "van"}
    visit = {"shipment_id": "near", "kind": "delivery", "start_time": "2027-03-15 09:00"}
    times = {"start_time": f"2027-03-15 {start_time}", "end_time": "2027-03-15 09:00"}
    return {
        "request_options": pl.DataFrame({"populate_polylines": True}),
        "injected_routes": pl.DataFrame(route | times),
        "injected_visits": pl.DataFrame(route | visit),
    }


def load(desk, tables):
    given = {"shipments": SHIPMENTS, "vehicles": VEHICLES} | tables
    desk.load(**{name: frame.write_csv() for name, frame in given.items()})


@pytest.mark.parametrize(("mode", "skipped"), [(VALIDATE_ONLY, []), (DETECT, ["heavy"])])
def test_a_mode_that_only_examines_gives_no_routes_and_is_not_published(desk, mode, skipped):
    options = {"request_options": pl.DataFrame({"solving_mode": mode, "label": "x"})}
    plan = plan_routes(SHIPMENTS, VEHICLES, **options)
    assert plan.routes.is_empty()
    assert plan.skipped_shipments["shipment_id"].to_list() == skipped
    assert plan.plans.select("label", "work").row(0) == ("x", 0)
    load(desk, options)
    assert "makes no plan to publish" in desk.run(code=2).stderr


def test_routes_to_refresh_are_drawn_as_given_and_can_be_replayed(desk):
    plan = plan_routes(SHIPMENTS, VEHICLES, service_date=DAY, timezone="UTC", **refresh("08:00"))
    assert plan.visits["shipment_id"].to_list() == ["near"]
    assert plan.routes["polyline"][0]
    load(desk, refresh("08:00"))
    desk.run()
    [(run_id, shipment)] = desk.sql("SELECT run_id, shipment_id FROM visits")
    assert shipment == "near"
    assert "the same plan" in desk.routeopt("replay", run_id).stdout


def test_routes_to_refresh_that_cannot_be_driven_are_bad_input():
    with pytest.raises(InputError, match="the routes to refresh break hard rules:\n  "):
        plan_routes(SHIPMENTS, VEHICLES, service_date=DAY, timezone="UTC", **refresh("08:59"))
