"""The flag `--param`, which varies the search's tuning constants with no edit of its source."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from routeopt_tables.solver.params import SearchParams


def add_param_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--param",
        dest="params",
        action="append",
        default=[],
        type=_assignment,
        metavar="GROUP.NAME=VALUE",
        help="change a constant of routeopt_tables/solver/params.py; may be repeated",
    )


def results_folder(folder: Path, assignments: Sequence[str]) -> Path:
    """Each set of changes has a folder of its own, so that no stored run is taken for another's."""
    return folder / ",".join(sorted(assignments))


def _assignment(text: str) -> str:
    try:
        SearchParams().changed([text])
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text
