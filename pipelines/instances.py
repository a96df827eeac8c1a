"""The Dagster instance in which a command records its runs."""

import os
from pathlib import Path

import dagster as dg
from dagster._core.instance import InstanceRef

from routeopt_tables.errors import InputError, RunError

# Dagster captures a run's output by redirecting the whole process's, which threads cannot share.
_NO_CAPTURE = {
    "module": "dagster._core.storage.noop_compute_log_manager",
    "class": "NoOpComputeLogManager",
}


def users_instance() -> dg.DagsterInstance | None:
    """The instance of DAGSTER_HOME, if that is set."""
    if not os.environ.get("DAGSTER_HOME"):
        return None
    home = Path(os.environ["DAGSTER_HOME"]).expanduser()
    if not (home.is_absolute() and home.is_dir()):
        raise InputError(f"DAGSTER_HOME is {home}, which is not the absolute path of a folder")
    try:
        reference = InstanceRef.from_dir(str(home), overrides={"compute_logs": _NO_CAPTURE})
        instance = dg.DagsterInstance.from_ref(reference)
        instance.run_launcher  # noqa: B018  (it is built on first use, and so checked here)
    except Exception as error:  # each storage and launcher has errors of its own
        cause = f" ({error.__cause__})" if error.__cause__ else ""
        raise RunError(
            f"the Dagster instance in DAGSTER_HOME cannot be opened: {error}{cause}"
        ) from error
    return instance


def throwaway_instance() -> dg.DagsterInstance:
    return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
