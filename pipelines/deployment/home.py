"""The files of a DAGSTER_HOME."""

from importlib.resources import files
from pathlib import Path

from routeopt_tables.errors import InputError

_WORKSPACE = """\
load_from:
  - python_module:
      module_name: routeopt_pipelines.definitions
      location_name: routeopt
"""


def write_home(folder: Path, jobs: int, celery: bool) -> list[Path]:
    """Write the instance's settings and its workspace, unless the folder has others."""
    parts = ["one_machine.yaml", *(["celery.yaml"] if celery else [])]
    settings = "".join(files(__package__).joinpath(part).read_text("utf-8") for part in parts)
    texts = {
        folder / "dagster.yaml": settings.replace("{{ jobs }}", str(jobs)),
        folder / "workspace.yaml": _WORKSPACE,
    }
    for path, text in texts.items():
        if path.exists() and path.read_bytes() != text.encode():
            raise InputError(
                f"{path} holds other settings; edit it, remove it, or name a new folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        path.write_bytes(text.encode())
    return list(texts)
