"""Solve each request file that is dropped into a folder, once."""

import hashlib
import json
import time
from collections.abc import Sequence

import dagster as dg

from routeopt_tables.api.batch.jobs import job_for_file, solve_job, write_response
from routeopt_tables.api.files import read_message_file
from routeopt_tables.errors import InputError
from routeopt_tables.settings import Settings
from routeopt_tables.stages import travel_of
from routeopt_tables.storage import addresses
from routeopt_tables.storage.base import FileInfo

from .batch_publishing import Publisher, region_of
from .cores import cores_under
from .names import prefixed
from .resources import RouteoptResource, plain_failures
from .supervision import Supervision

# A file that changed more recently may still be being copied.
SETTLE_S = 10
MOST_FILES_A_TICK = 100


class DroppedFile(dg.Config):
    folder: str
    file_name: str


def solve_request_file(
    context: dg.OpExecutionContext, config: DroppedFile, routeopt: RouteoptResource
) -> None:
    """Solve one request, publish its plan, and write its response beside it."""
    with plain_failures(context):
        if (job := job_for_file(config.folder, config.file_name)) is None:
            raise InputError(f"{config.file_name} is not the name of a request file")
        share = Settings(workers=cores_under(context.instance))
        settings = routeopt.settings_of(region_of(job)).over(share)
        answered = solve_job(job, settings, travel_of(settings))
        supervision = Supervision()
        if answered.plan:
            supervision.require_wanted(context)
            Publisher(routeopt.warehouse, settings)(job, answered)
        supervision.require_wanted(context)  # again, as publishing takes time
        write_response(job, answered)
    for finding in answered.findings:
        context.log.warning(str(finding))
    context.log.info(f"Wrote {job.target}")


def request_folder_sensor(folder: str, prefix: Sequence[str] = ()) -> dg.SensorDefinition:
    op = dg.op(name=prefixed(prefix, "solve_request_file"))(solve_request_file)

    @dg.job(name=prefixed(prefix, "solve_request"), executor_def=dg.in_process_executor)
    def solve_request() -> None:
        op()

    @dg.sensor(
        name=prefixed(prefix, "dropped_requests"),
        job=solve_request,
        minimum_interval_seconds=15,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def dropped_requests(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Start a run for each new request file, and for each whose content has changed."""
        # Dagster starts no run key twice. The cursor only saves reading every file on every tick.
        seen = json.loads(context.cursor or "{}")
        try:
            files = [file for file in addresses.files_in(folder) if job_for_file(folder, file.name)]
        except InputError:
            return dg.SensorResult(skip_reason=f"The folder {folder} does not exist yet.")
        new = [
            file
            for file in files
            if seen.get(file.name) != [file.size, file.modified]
            and abs(time.time() - file.modified) >= SETTLE_S
        ][:MOST_FILES_A_TICK]
        cursor = {file.name: seen[file.name] for file in files if file.name in seen}
        cursor |= {file.name: [file.size, file.modified] for file in new}
        runs = [_run_for(op.name, folder, file) for file in new]
        return dg.SensorResult(run_requests=runs, cursor=json.dumps(cursor))

    return dropped_requests


def _run_for(op: str, folder: str, file: FileInfo) -> dg.RunRequest:
    try:
        version = hashlib.sha256(read_message_file(addresses.join(folder, file.name))).hexdigest()
    except InputError:  # Too large or unreadable: its run says which.
        version = f"{file.size}:{file.modified}"
    config = DroppedFile(folder=folder, file_name=file.name)
    return dg.RunRequest(
        run_key=f"{file.name}:{version}",
        run_config=dg.RunConfig(ops={op: config}),
    )
