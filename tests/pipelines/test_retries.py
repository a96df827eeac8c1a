from types import SimpleNamespace

import dagster as dg
import pytest
from dagster._core.execution.backfill import BulkActionStatus
from dagster._daemon.auto_run_reexecution.auto_run_reexecution import should_retry

from routeopt_pipelines import build_definitions
from routeopt_pipelines.partitions import REGIONS, key_of
from tests.desk import NORTH

pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`", "ignore:Non-compliant tag")

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def test_a_dropped_retry_of_a_run_that_had_published_makes_no_second_plan(
    desk, instance, monkeypatch
):
    desk.load_day()
    definitions = build_definitions(desk.location)
    job = definitions.resolve_job_def("plan_routes")
    instance.add_dynamic_partitions(REGIONS, ["north"])
    tags = {"dagster/backfill": "b", "dagster/will_retry": "true"}
    with monkeypatch.context() as patch:
        patch.setattr("routeopt_pipelines.assets.to_html", None)
        job.execute_in_process(QUIET, instance, key_of(NORTH), raise_on_error=False, tags=tags)
    [failed], published = instance.get_runs(), desk.sql("FROM runs")

    def retries_once_its_backfill_is(status):
        ended = SimpleNamespace(status=BulkActionStatus[status])
        monkeypatch.setattr(instance, "get_backfill", lambda _: ended)
        assert not should_retry(failed, instance)
        with dg.build_sensor_context(
            instance_ref=instance.get_ref(), definitions=definitions
        ) as context:
            return definitions.resolve_sensor_def("backfill_retries").evaluate_tick(context)

    assert retries_once_its_backfill_is("CANCELED").run_requests == []
    [retry] = retries_once_its_backfill_is("COMPLETED_FAILED").run_requests
    job.execute_in_process(
        QUIET, instance, key_of(NORTH), asset_selection=retry.asset_selection, tags=retry.tags
    )
    assert len(published) == 1 and desk.sql("FROM runs") == published
    assert desk.warehouse.current_run(NORTH).has("report.html")
