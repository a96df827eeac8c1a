"""What `dagster dev` loads: the pipeline over the warehouse that ROUTEOPT_WAREHOUSE names."""

import os

from .factory import build_definitions

defs = build_definitions(
    os.environ.get("ROUTEOPT_WAREHOUSE") or "warehouse",
    request_folder=os.environ.get("ROUTEOPT_REQUEST_FOLDER"),
)
