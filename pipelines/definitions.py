"""What `dagster dev` loads: the pipeline over the warehouse that ROUTEOPT_WAREHOUSE names."""

import os

import dagster as dg

from .factory import build_definitions

defs = dg.Definitions.merge(
    build_definitions(
        os.environ.get("ROUTEOPT_WAREHOUSE") or "warehouse",
        request_folder=os.environ.get("ROUTEOPT_REQUEST_FOLDER"),
    ),
    # For backfills of assets, which use no job of ours. A Celery worker can start no processes.
    dg.Definitions(executor=dg.in_process_executor),
)
