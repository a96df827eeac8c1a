"""Errors in a model's places and matrices that keep its legs from being measured."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..errors import InputError

_FAULTS_IN_MESSAGE = 10

FaultKind = Literal[
    "no_location",
    "unknown_place",
    "no_origin",
    "no_destination",
    "ambiguous_origin",
    "ambiguous_destination",
    "no_profile",
    "ambiguous_profile",
    "missing_cell",
    "conflicting_cell",
]


class TravelFault(NamedTuple):
    """One fault, at a cell of the model: `Model.source_of` leads to the user's own cell.

    `row` is None for a cell that `matrices` lacks. `values` are the offending names.
    """

    kind: FaultKind
    table: str
    row: int | None
    column: str
    message: str
    values: tuple[str, ...] = ()


class TravelInputError(InputError):
    """Legs cannot be measured until `faults` are corrected."""

    def __init__(self, faults: Sequence[TravelFault]) -> None:
        lines = [fault.message for fault in faults[:_FAULTS_IN_MESSAGE]]
        if len(faults) > len(lines):
            lines.append(f"... and {len(faults) - len(lines)} more")
        super().__init__("\n".join(lines))
        self.faults = tuple(faults)

    def __reduce__(self) -> tuple[type, tuple[Sequence[TravelFault]]]:
        return type(self), (self.faults,)
