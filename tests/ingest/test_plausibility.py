from datetime import timedelta

import pytest

from routeopt_tables.ingest import Clock
from tests.desk import DAY, SHIPMENTS
from tests.ingest.reading import read_batch

SWAPPED = SHIPMENTS.replace("delivery_lat,delivery_lng", "delivery_lng,delivery_lat")


def warnings_of(desk, text, **flags):
    return " ".join(read_batch(desk.write("shipments.csv", text), **flags).notices[:-1])


def test_a_sheet_that_fits_gets_no_warning(desk):
    assert warnings_of(desk, SHIPMENTS) == ""
    after_midnight = SHIPMENTS.replace("2027-03-15 08:00", "2027-03-15 01:00")
    assert warnings_of(desk, after_midnight, service_date=DAY - timedelta(1)) == ""


@pytest.mark.parametrize(("days", "side"), [(1, "before"), (-1, "after")])
def test_the_sheet_of_another_day_is_noted(desk, days, side):
    assert f"lie {side} that date" in warnings_of(
        desk, SHIPMENTS, service_date=DAY + timedelta(days)
    )


def test_coordinates_that_are_all_swapped_are_told_by_the_zone(desk):
    assert "delivery_lat and delivery_lng lie far from the time zone" in warnings_of(desk, SWAPPED)


@pytest.mark.parametrize("zone", ["UTC", "Africa/Mogadishu", "America/Lima"])
def test_a_zone_that_swapping_would_not_explain_gets_no_warning(desk, zone):
    assert warnings_of(desk, SWAPPED, clock=Clock(zone)) == ""
