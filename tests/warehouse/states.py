"""Runs without Dagster, and what a reader sees."""

from datetime import UTC, datetime, timedelta

from routeopt_tables.settings import Settings
from routeopt_tables.warehouse.planning import begin_run
from routeopt_tables.warehouse.pruning import UNFINISHED_GRACE, find_prunable
from routeopt_tables.warehouse.query import connect
from tests.desk import NORTH, SHIPMENTS

CORRECTED = SHIPMENTS.replace("0003", "0004")

_STATE = """
SELECT 'shipment', region || shipment_id FROM shipments
UNION ALL SELECT 'vehicle', region || vehicle_id FROM vehicles
UNION ALL SELECT 'visit', shipment_id FROM visits
UNION ALL SELECT 'visits of a run', count(*)::TEXT FROM all_visits GROUP BY run_id
UNION ALL SELECT 'stale', is_stale::TEXT FROM plans
ORDER BY ALL"""


def begin(desk):
    return begin_run(desk.warehouse, NORTH, Settings(workers=1))


def finish(planning):
    planning.solve()
    planning.run.publish()
    return planning.run.run_id


def prune_later(desk, keep=0, older_than_days=0):
    """Prune as on a day when unfinished files count as abandoned."""
    storage = desk.warehouse.storage
    later = datetime.now(UTC) + UNFINISHED_GRACE
    find_prunable(storage, keep, timedelta(older_than_days), later).remove(storage)


def state(desk):
    with connect(desk.warehouse, _STATE) as connection:
        return connection.sql(_STATE).fetchall()
