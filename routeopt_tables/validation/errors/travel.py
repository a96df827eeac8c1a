"""Errors that are found while the legs are measured: unknown names and missing matrix cells."""

from collections.abc import Sequence

import polars as pl

from ...errors import InputError
from ...model import Model
from ...travel import MatrixTravel, TravelFault, TravelInputError
from ...travel.stops import read_stops
from ..codes import Code
from ..findings import Finding
from ..rule import Rule, finding_at

_FAULT_CODES = {
    "no_location": Code.VISIT_REQUEST_ERROR,
    "unknown_place": Code.UNKNOWN_PLACE,
    "missing_cell": Code.MISSING_MATRIX_CELL,
    "conflicting_cell": Code.DUPLICATE_ID,
}


def travel_findings(
    model: Model, faults: Sequence[TravelFault], as_request: bool = False
) -> list[Finding]:
    """The faults that a travel source found, as findings."""
    findings = []
    for fault in faults:
        code = _FAULT_CODES.get(fault.kind, Code.TAG_ERROR)
        message = f"{fault.message[0].upper()}{fault.message[1:]}."
        if fault.row is None:
            values = ", ".join(fault.values)
            findings.append(
                Finding(code, message, fault.table, fault.table, offending_values=values)
            )
        else:
            literal = message.replace("{", "{{").replace("}", "}}")
            rule = Rule(code, fault.table, fault.column, pl.lit(True), literal)
            findings.append(finding_at(model, rule, fault.row, as_request))
    return findings


def further_travel_findings(
    model: Model, errors: Sequence[Finding], room: int, as_request: bool
) -> list[Finding]:
    """The travel errors that would follow once `errors` are fixed, so that all come at once."""
    if room <= 0 or any(error.code == Code.SHIPMENT_MODEL_TOO_LARGE for error in errors):
        return []
    found = travel_findings(model, _faults(model, as_request)[:room], as_request)
    # Report each cell only once.
    reported = {(error.table, error.row, error.column) for error in errors if error.row is not None}
    return [
        finding for finding in found if (finding.table, finding.row, finding.column) not in reported
    ]


def _faults(model: Model, as_request: bool) -> Sequence[TravelFault]:
    try:
        if model["matrices"].height:
            MatrixTravel().measure(model)
        elif not as_request:  # Google knows place ids that we do not.
            read_stops(model).require_points()
    except TravelInputError as error:
        return [fault for fault in error.faults if fault.kind != "no_location"]
    except InputError:  # The matrix would not fit in memory. Measuring reports that.
        return []
    return []
