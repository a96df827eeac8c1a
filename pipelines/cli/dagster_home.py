"""`routeopt dagster-home`"""

from pathlib import Path

import click

from routeopt_tables.limits import MAX_WORKERS


@click.command("dagster-home")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--celery", is_flag=True, help="Run on Celery workers, with Redis and PostgreSQL.")
@click.option(
    "--jobs",
    type=click.IntRange(1, 100 * MAX_WORKERS),
    metavar="N",
    help="Runs at once, on all machines together. [default: all cores of this one]",
)
def command(folder: Path, celery: bool, jobs: int | None) -> None:
    """Write dagster.yaml and workspace.yaml into FOLDER, for use as DAGSTER_HOME."""
    if celery and jobs is None:
        raise click.UsageError("--celery needs --jobs: the sum of the workers' --jobs.")
    from routeopt_tables.solver import usable_cores

    from ..deployment.home import write_home

    for path in write_home(folder, jobs or usable_cores(), celery):
        click.echo(path)
