"""`routeopt solve`"""

import gc
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from routeopt_tables.settings import Settings

from .notices import tell, tell_of_compiling
from .search_options import seed_option, timeout_option, workers_option
from .travel_options import travel_options

if TYPE_CHECKING:
    from routeopt_tables.api.optimize import Answer
    from routeopt_tables.solver import Progress
    from routeopt_tables.travel import TravelSource

_OBJECTS_BETWEEN_COLLECTIONS = 500_000
_PROGRESS_EVERY_S = 1


@click.command("solve")
@click.argument("request", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the response here; as proto text if the name ends in .txtpb, .textproto or .pbtxt.",
)
@timeout_option
@workers_option
@seed_option
@travel_options
def command(
    request: Path,
    output: Path | None,
    settings: Settings,
    travel: "TravelSource | None",
) -> None:
    """Solve a request of the Route Optimization API, and print its response as JSON.

    REQUEST is JSON or proto text format, or - for standard input. Progress and warnings go to
    standard error. Ctrl-C ends the search with the best plan so far.
    """
    started_at = time.monotonic()
    _collect_garbage_seldom()
    from routeopt_tables.api.codec.reading import naming, read_request, read_stream
    from routeopt_tables.api.codec.writing import response_bytes
    from routeopt_tables.api.files import is_text_name
    from routeopt_tables.api.optimize import answer
    from routeopt_tables.stages import RunControls
    from routeopt_tables.storage import check_destination, write_file

    if output:
        check_destination(output, inputs=[request])
    source = read_stream(sys.stdin.buffer) if str(request) == "-" else request
    document = read_request(source)
    has_own_travel = document.get("use_geodesic_distances") or document.get("model", {}).get(
        "duration_distance_matrices"
    )
    if travel and has_own_travel:
        tell(f"Warning: the request states its own travel, so {travel.description} is not used.")
    controls = RunControls(
        started_at=started_at,
        on_progress=_ProgressLines(),
        on_compile=tell_of_compiling,
    )
    with naming(source):
        answered = answer(document, settings, travel, controls)
    _summarise(answered)
    if output:
        write_file(output, response_bytes(answered.response, as_text=is_text_name(output.name)))
    else:
        click.echo(response_bytes(answered.response), nl=False)


def _collect_garbage_seldom() -> None:
    """A large request is millions of live objects, and each collection would visit them all."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    click.get_current_context().call_on_close(lambda: gc.set_threshold(*usual))


class _ProgressLines:
    def __init__(self) -> None:
        self.next_s = 0.0

    def __call__(self, progress: "Progress") -> None:
        if progress.elapsed_s >= self.next_s:
            self.next_s = progress.elapsed_s + _PROGRESS_EVERY_S
            left_out = progress.skipped_mandatory
            skipped = f", {left_out} mandatory shipments left out" if left_out else ""
            tell(f"{progress.elapsed_s:7.1f} s  cost {progress.cost:,.2f}{skipped}")


def _summarise(answered: "Answer") -> None:
    for finding in answered.findings:
        tell(f"{finding.severity.capitalize()}: {finding}")
    if (plan := answered.plan) is not None:
        totals = plan.plans.row(0, named=True)
        tell(
            f"Cost {totals['total_cost']:,.2f}. Vehicles used: {totals['used_vehicle_count']}. "
            f"Shipments performed: {totals['performed_shipment_count']}, "
            f"skipped: {totals['skipped_shipment_count']}. Travel: {totals['travel_source']}."
        )
