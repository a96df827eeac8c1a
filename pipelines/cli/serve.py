"""`routeopt serve`"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from routeopt_tables.settings import Settings

from .notices import compile_if_need_be, tell
from .search_options import jobs_option, seed_option
from .travel_options import travel_options

if TYPE_CHECKING:
    from routeopt_tables.travel import TravelSource

_PORT = click.IntRange(0, 65_535)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command("serve", context_settings={"show_default": True})
@click.option("--port", type=_PORT, default=8080, help="The REST port; 0 takes a free one.")
@click.option("--grpc-port", type=_PORT, help="Also offer gRPC, on this port.")
@click.option("--host", default="127.0.0.1", help="Any address but loopback needs a token.")
@click.option("--token-file", type=_FILE, help="The bearer token. Or set ROUTEOPT_TOKEN.")
@click.option("--tls-cert", type=_FILE, help="A PEM certificate, for both ports.")
@click.option("--tls-key", type=_FILE, help="Its private key.")
@click.option(
    "--root",
    "roots",
    multiple=True,
    metavar="FOLDER",
    help="A folder, or a gs:// or s3:// prefix, that URIs in requests may reach. Repeatable.",
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where operations are kept. [default: the user's state folder]",
)
@jobs_option
@click.option("--queue", type=click.IntRange(0), default=32, help="Calls that may wait.")
@click.option("--max-body-mib", type=click.IntRange(1, 256), default=128, help="Largest request.")
@seed_option
@travel_options
def command(
    port: int,
    grpc_port: int | None,
    host: str,
    token_file: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    roots: tuple[str, ...],
    state: Path | None,
    jobs: int | None,
    queue: int,
    max_body_mib: int,
    settings: Settings,
    travel: "TravelSource | None",
) -> None:
    """Offer the Route Optimization API over REST and gRPC, for Google's own clients."""
    if bool(tls_cert) != bool(tls_key):
        raise click.UsageError("--tls-cert and --tls-key come together.")
    import asyncio
    import logging

    import platformdirs

    from routeopt_tables import solver
    from routeopt_tables.api.service.access import Access, check_exposure, check_roots
    from routeopt_tables.api.service.cores import Cores
    from routeopt_tables.api.service.methods import Service
    from routeopt_tables.api.service.operations import Operations
    from routeopt_tables.api.service.server import Listening, serve

    token = os.environ.get("ROUTEOPT_TOKEN") or None
    if token_file:
        token = token_file.read_text("utf-8-sig", errors="replace").strip()
    check_exposure(host, token)
    check_roots(roots)
    operations = Operations(state or platformdirs.user_state_path("routeopt-tables") / "operations")
    compile_if_need_be()
    solver.warm_up()

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    cores = solver.usable_cores()
    slots = jobs or cores
    settings = settings.over(Settings(workers=max(1, cores // slots)))
    service = Service(Cores(slots, queue), operations, Access(token, roots), settings, travel)
    listening = Listening(host, port, grpc_port, max_body_mib * 2**20, tls_cert, tls_key)
    asyncio.run(serve(service, listening, tell))
