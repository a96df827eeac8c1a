from pathlib import Path

import dagster as dg
import pytest

from routeopt_pipelines import build_definitions, cores
from routeopt_pipelines.partitions import REGIONS, key_of
from routeopt_tables import stages
from routeopt_tables.schema import PLAN_TABLES
from tests.desk import NORTH, SHIPMENTS

# Dagster warns of its own arguments and tags.
pytestmark = pytest.mark.filterwarnings("ignore:Parameter `owners`", "ignore:Non-compliant tag")

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def materialise(definitions, instance, *names, job="plan_routes"):
    instance.add_dynamic_partitions(REGIONS, ["north"])
    return definitions.resolve_job_def(job).execute_in_process(
        QUIET, instance, key_of(NORTH), asset_selection=[dg.AssetKey(n) for n in names] or None
    )


def test_the_definitions_merge_into_a_project_with_assets_of_the_same_names(desk, instance):
    desk.load_day()
    named = [dg.asset(name=name)(lambda: 1) for name in ("shipments", "publish", "requests")]
    job = dg.define_asset_job("plan_routes", named)
    nightly = dg.ScheduleDefinition("plan_tomorrow", cron_schedule="0 1 * * *", job=job)
    theirs = dg.Definitions(named, [nightly], jobs=[job])
    ours = build_definitions(desk.location, key_prefix="routing", request_folder=str(desk.folder))
    dg.Definitions.validate_loadable(merged := dg.Definitions.merge(theirs, ours))
    result = materialise(merged, instance, job="routing__plan_routes")
    events = {
        e.asset_key.path[-1]: e.materialization for e in result.get_asset_materialization_events()
    }
    assert events.keys() >= {
        "shipments",
        "vehicles",
        "requests",
        "matrices",
        "solution",
        *PLAN_TABLES,
    }
    figures = events["plans"].metadata
    assert [figures["total_cost"].value] == desk.column("SELECT total_cost FROM plans")
    assert (figures["used_vehicles"].value, figures["skipped_shipments"].value) == (1, 0)
    assert [check.passed for check in result.get_asset_check_evaluations()] == [True] * 7
    logged = [entry.user_message for entry in instance.all_logs(result.run_id)]
    assert any(message.startswith("Searching: cost") for message in logged)


def test_assets_materialise_one_at_a_time_and_never_rewrite_a_run(desk, instance):
    desk.load_day(shipments=SHIPMENTS.replace(",40,", ",4000,"))
    definitions = build_definitions(desk.location)
    with pytest.raises(dg.Failure, match="materialise matrices"):
        materialise(definitions, instance, "solution")
    for name in ("requests", "matrices", "solution"):
        materialise(definitions, instance, name)
    assert desk.sql("FROM plans") == []
    result = materialise(definitions, instance, "skipped_shipments")
    assert [(c.passed, c.severity.value) for c in result.get_asset_check_evaluations()] == [
        (False, "WARN")
    ]
    files = desk.files()
    materialise(definitions, instance, "solution", "routes")
    assert files.items() < desk.files().items()
    assert desk.column("SELECT count(*) FROM runs") == [2]


def test_a_damaged_table_fails_its_step_by_name_and_is_never_published(desk, instance):
    desk.load_day()
    definitions = build_definitions(desk.location)
    materialise(definitions, instance, "requests", "matrices", "solution")
    for pattern, asset in (("runs/*/*/*/visits", "routes"), ("inputs/*/*/*.vehicles", "requests")):
        [path] = Path(desk.location).glob(f"{pattern}.parquet")
        path.write_bytes(path.read_bytes()[:100])
        with pytest.raises(dg.Failure, match=f"{path.name} is truncated"):
            materialise(definitions, instance, asset)
    assert desk.sql("FROM runs") == []


def test_a_run_that_was_given_up_publishes_nothing(desk, instance, monkeypatch):
    def given_up(*arguments):
        instance.report_run_failed(instance.get_runs()[0])
        return search(*arguments)

    desk.load_day()
    search = stages.search
    monkeypatch.setattr(stages, "search", given_up)
    with pytest.raises(dg.Failure, match="given up for lost"):
        materialise(build_definitions(desk.location), instance)
    assert desk.sql("FROM runs") == []


def test_a_password_reaches_later_steps_but_no_stored_file(desk, instance, monkeypatch):
    desk.load_day()
    url, asked = "http://me:sesame@127.0.0.1:1/?key=sesame", []
    monkeypatch.setattr(stages, "travel_of", lambda settings: asked.append(settings.osrm))
    definitions = build_definitions(desk.location, osrm=url)
    materialise(definitions, instance, "requests")
    materialise(definitions, instance, "matrices", "solution", "plans")
    assert asked == [url, url] and desk.column("SELECT count(*) FROM plans") == [1]
    assert not any(b"sesame" in content for content in desk.files().values())


def test_a_lone_run_gets_every_core_and_each_run_of_a_backfill_its_share(desk, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 12)
    limited = {"concurrency": {"runs": {"max_concurrent_runs": 4}}}
    queue = {"module": "dagster", "class": "QueuedRunCoordinator"}
    launcher = {"module": "dagster", "class": "DefaultRunLauncher"}
    with dg.instance_for_test(
        limited | {"run_coordinator": queue, "run_launcher": launcher}
    ) as own:
        shares = []
        for _ in range(5):
            own.add_run(dg.DagsterRun("plan_routes", status=dg.DagsterRunStatus.STARTING))
            shares.append(cores.cores_under(own))
        assert shares == [12, 6, 4, 3, 3]
        monkeypatch.setenv(cores.WORKER_JOBS, "6")
        assert cores.cores_under(own) == 2
