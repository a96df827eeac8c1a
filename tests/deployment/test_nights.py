"""Real daemons, workers and servers. `make test-deployment` runs these, as they take minutes."""

import os
import signal
import time
from datetime import UTC, datetime, timedelta

import pytest

from routeopt_tables.schema import PLAN_TABLES
from routeopt_tables.solver import usable_cores
from routeopt_tables.warehouse import Partition
from tests.deployment.cluster import Deployment
from tests.deployment.servers import PATIENCE_S, wait_for
from tests.desk import DAY, MANY_SHIPMENTS, VEHICLES, Desk

pytestmark = pytest.mark.filterwarnings("ignore:Non-compliant tag")

ASSETS = ["shipments", "vehicles", "other_inputs", "requests", "matrices", "solution", *PLAN_TABLES]
# Its search lasts more than twice as long as a worker may be silent.
SLOW = Partition(DAY, "slow")
SETTINGS = '[regions.slow]\nsearch_mode = "CONSUME_ALL_AVAILABLE_TIME"\ntimeout_s = 20'


def load(desk, *regions):
    desk.warehouse.storage.write("routeopt.toml", SETTINGS.encode())
    desk.load_day(region=SLOW.region, shipments=MANY_SHIPMENTS)
    for region in regions:
        desk.load_day(region=region)
    return [SLOW, *(Partition(DAY, region) for region in regions)]


def start(cluster, workers, jobs):
    cluster.be_impatient()
    cluster.start()
    cluster.start_daemon()
    cluster.start_workers(workers, jobs)


def assert_published_once(desk, partitions):
    assert sorted(desk.sql("SELECT region, is_current FROM runs WHERE status = 'plan'")) == sorted(
        (partition.region, True) for partition in partitions
    )
    assert desk.sql("FROM check_shipments_accounted_for") == []


@pytest.mark.usefixtures("servers")
def test_a_backfill_publishes_each_partition_once_though_a_worker_is_killed(desk):
    good = load(desk, "a|b, c", "Zürich", "007")
    desk.load_day(region="bad")
    desk.load(region="bad", vehicles=VEHICLES.replace("truck", "lorry"))
    bad = Partition(DAY, "bad")
    with Deployment(desk.folder, desk.location, jobs=2, celery=True) as cluster:
        start(cluster, workers=2, jobs=1)
        backfill = cluster.backfill_assets([*good, bad], ASSETS)
        killed = cluster.wait_until_searching(SLOW)
        victim = cluster.worker_of(killed)
        os.killpg(victim, signal.SIGKILL)

        assert cluster.worker_of(cluster.wait_until_searching(SLOW, attempt=1)) != victim
        wait_for(lambda: cluster.instance.get_backfill(backfill).backfill_end_timestamp, "its end")
        assert cluster.statuses(SLOW) == ["FAILURE", "SUCCESS"]
        assert "no sign of life" in " ".join(cluster.messages(killed))
        assert [cluster.statuses(partition) for partition in good[1:]] == [["SUCCESS"]] * 3
        assert cluster.statuses(bad) == ["FAILURE"]
    assert_published_once(desk, good)


@pytest.mark.usefixtures("servers")
def test_a_worker_that_was_only_cut_off_does_not_publish_to_the_bucket_too(tmp_path, s3_bucket):
    desk = Desk(tmp_path, f"{s3_bucket}/cut-off")
    partitions = load(desk, "north", "../south")
    with Deployment(tmp_path, desk.location, jobs=4, celery=True) as cluster:
        start(cluster, workers=2, jobs=2)
        cluster.backfill_job(partitions[1:])
        cluster.wait_until_planned(partitions[1:])
        cluster.backfill_job([SLOW])  # Dagster itself tries no run of such a backfill again.
        frozen = cluster.wait_until_searching(SLOW)
        os.killpg(worker := cluster.worker_of(frozen), signal.SIGSTOP)
        cluster.wait_until_searching(SLOW, attempt=1)
        os.killpg(worker, signal.SIGCONT)

        cluster.wait_until_planned([SLOW])
        wait_for(lambda: "Steps failed" in " ".join(cluster.messages(frozen)), "the first's end")
        assert cluster.statuses(SLOW) == ["FAILURE", "SUCCESS"]
    assert_published_once(desk, partitions)
    assert desk.column("SELECT DISTINCT workers FROM plans") == [max(1, usable_cores() // 2)]
    assert desk.column("SELECT sum(served_shipments) FROM daily_kpis") == [96]


@pytest.mark.usefixtures("servers")
def test_a_run_waits_for_redis_a_canceled_one_ends_and_sigterm_lets_one_finish(desk):
    load(desk)
    with Deployment(desk.folder, desk.location, jobs=1, celery=True) as cluster:
        start(cluster, workers=1, jobs=1)
        cluster.redis.close()
        cluster.backfill_job([SLOW])
        wait_for(lambda: "STARTING" in cluster.statuses(), "a launch")
        time.sleep(10)  # the outage, which is longer than Celery would wait by itself
        cluster.redis.start()

        cluster.instance.run_coordinator.cancel_run(cluster.wait_until_searching(SLOW).run_id)
        cluster.backfill_job([SLOW])
        cluster.wait_until_searching(SLOW, attempt=1)
        [worker] = cluster.workers.values()
        worker.terminate()
        assert worker.wait(PATIENCE_S) == 0
        assert cluster.statuses() == ["CANCELED", "SUCCESS"]
    assert_published_once(desk, [SLOW])


def test_one_machine_plans_the_night_that_it_missed_and_reports_a_silent_region(desk):
    due = datetime.now(UTC) - timedelta(minutes=2)
    tomorrow = due.date() + timedelta(1)
    desk.write("warehouse/routeopt.toml", f'schedule = "{due:%H:%M}"')
    planned = [Partition(tomorrow, region) for region in ("north", "south", "west")]
    for _, region in planned:
        desk.load_day(day=tomorrow, region=region, shipments=MANY_SHIPMENTS)
    desk.load_day(day=due.date(), region="silent")
    silent = Partition(tomorrow, "silent")
    with Deployment(desk.folder, desk.location, jobs=2, celery=False).start() as machine:
        machine.dagster("schedule", "start", "plan_tomorrow")
        machine.backdate_schedule(due - timedelta(hours=1))
        machine.start_daemon()
        machine.wait_until_planned(planned)
        wait_for(lambda: machine.statuses(silent) == ["FAILURE"], "the silent region's run")
        [failed] = machine.runs(silent)
        assert "no shipments were loaded" in str(machine.instance.all_logs(failed.run_id))
    assert_published_once(desk, planned)
    assert desk.column("SELECT min(workers) FROM plans") == [max(1, usable_cores() // 2)]
