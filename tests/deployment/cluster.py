"""A whole deployment on loopback, started with the commands of docs/deployment.md."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import dagster as dg
import yaml

from routeopt_pipelines.partitions import REGIONS, dagster_region, key_of
from tests.deployment.servers import Redis, postgres, running, wait_for

BIN = Path(sys.executable).parent

_BACKFILL = """mutation($params: LaunchBackfillParams!) {
    launchPartitionBackfill(backfillParams: $params) { ... on LaunchBackfillSuccess { backfillId } }
}"""


class Deployment(ExitStack):
    """One machine or, with `celery`, many. The logs of its processes are in `folder`."""

    def __init__(self, folder, warehouse, jobs, celery):
        super().__init__()
        self.folder, self.home = Path(folder), Path(folder, "home")
        self.workers = {}
        self._environment = {"DAGSTER_HOME": str(self.home), "ROUTEOPT_WAREHOUSE": str(warehouse)}
        self._celery = celery
        self.call("routeopt", "dagster-home", self.home, "--jobs", jobs, *["--celery"] * celery)

    def be_impatient(self):
        """Notice a lost worker in seconds, not in a minute."""
        settings = yaml.safe_load((self.home / "dagster.yaml").read_text())
        settings["run_monitoring"] |= {"poll_interval_seconds": 1, "start_timeout_seconds": 90}
        settings["run_launcher"]["config"]["lost_after_seconds"] = 8
        (self.home / "dagster.yaml").write_text(yaml.safe_dump(settings))

    def start(self):
        if self._celery:
            self.redis = self.enter_context(Redis(self.folder / "redis.log")).start()
            self._environment |= self.enter_context(postgres(self.folder / "postgres.log"))
            self._environment["ROUTEOPT_REDIS_URL"] = self.redis.url
        self.enter_context(mock.patch.dict(os.environ, self._environment))
        self.instance = self.enter_context(dg.DagsterInstance.get())
        return self

    def start_daemon(self):
        self._spawn("daemon", "dagster-daemon", "run", "-w", self.home / "workspace.yaml")

    def backdate_schedule(self, switched_on_at):
        """Which spares a test the wait for the night."""
        [state] = self.instance.all_instigator_state()
        data = state.instigator_data._replace(start_timestamp=switched_on_at.timestamp())
        self.instance.update_instigator_state(state.with_data(data))

    def start_workers(self, count, jobs):
        names = [f"worker-{len(self.workers) + number}" for number in range(count)]
        for name in names:
            process = self._spawn(name, "routeopt", "worker", "--jobs", jobs)
            self.workers[process.pid] = process
        logs = [self.folder / f"{name}.log" for name in names]
        wait_for(lambda: all(" ready." in log.read_text() for log in logs), "the workers")

    def backfill_job(self, partitions):
        self.dagster(
            *("job", "backfill", "-j", "plan_routes", "--noprompt"),
            *("--partitions", ",".join(self._keys(partitions))),
        )

    def backfill_assets(self, partitions, assets):
        """What the button "Materialize" of Dagster's UI asks for."""
        selection = [{"path": [name]} for name in assets]
        params = {"partitionNames": self._keys(partitions), "assetSelection": selection}
        answer = self.call(
            *("dagster-graphql", "-w", self.home / "workspace.yaml", "-t", _BACKFILL),
            *("-v", json.dumps({"params": params})),
        )
        return re.search(r'"backfillId": "(\w+)"', answer)[1]

    def dagster(self, *arguments):
        return self.call("dagster", *arguments, "-w", self.home / "workspace.yaml")

    def call(self, program, *arguments):
        command = [BIN / program, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.folder)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def runs(self, partition=None):
        """The runs that plan, oldest first."""
        tags = {"dagster/partition": key_of(partition)} if partition else None
        found = self.instance.get_runs(dg.RunsFilter(tags=tags), ascending=True)
        return [run for run in found if run.job_name != "check_plan"]

    def statuses(self, partition=None):
        return [run.status.value for run in self.runs(partition)]

    def messages(self, run):
        return [entry.message or entry.user_message for entry in self.instance.all_logs(run.run_id)]

    def wait_until_searching(self, partition, attempt=0):
        def searching():
            runs = self.runs(partition)[attempt:]
            return [run for run in runs if "Searching: cost" in " ".join(self.messages(run))]

        return wait_for(searching, f"the search of {partition}")[0]

    def wait_until_planned(self, partitions):
        for partition in partitions:
            wait_for(lambda p=partition: "SUCCESS" in self.statuses(p), f"a plan of {partition}")

    def worker_of(self, run):
        """The process id of the worker that has a run."""
        name = self.instance.run_launcher.worker_of(run.run_id)
        return int(name.removeprefix("routeopt-").partition("@")[0])

    def _keys(self, partitions):
        regions = [dagster_region(partition.region) for partition in partitions]
        wait_for(lambda: {*regions} <= {*self.instance.get_dynamic_partitions(REGIONS)}, "regions")
        return [str(key_of(partition)) for partition in partitions]

    def _spawn(self, name, program, *arguments):
        command = [BIN / program, *arguments]
        return self.enter_context(running(command, self.folder / f"{name}.log", cwd=self.folder))
