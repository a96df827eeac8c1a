"""What validation reports."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from ..errors import InputError
from ..schema.plan import VALIDATION_ERRORS
from .codes import Code


@dataclass(frozen=True)
class Finding:
    """One error or warning.

    `table`, `row` (from 0) and `column` name the cell that the user wrote, and `field_path` the
    same place in a request. `location` says it in words; a reader of files may replace it with a
    file name and a line.
    """

    code: Code
    message: str
    location: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None
    shipment_id: str | None = None
    vehicle_id: str | None = None
    field_path: str | None = None
    offending_values: str | None = None

    @property
    def display_name(self) -> str:
        return self.code.name

    @property
    def is_error(self) -> bool:
        return not self.code.is_warning

    @property
    def severity(self) -> str:
        return "error" if self.is_error else "warning"

    def __str__(self) -> str:
        where = f"{self.location}: " if self.location else ""
        code = f" [{self.code.value} {self.display_name}]" if self.code else ""
        return f"{where}{self.message}{code}"


class ValidationError(InputError):
    """The model breaks the API's rules. `findings` holds every error that was found."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = tuple(finding for finding in findings if finding.is_error)
        super().__init__(self.findings)

    def __str__(self) -> str:
        if len(self.findings) == 1:
            return str(self.findings[0])
        lines = (f"  {finding}" for finding in self.findings)
        return "\n".join([f"{len(self.findings)} errors in the input:", *lines])


def request_finding(code: Code, field_path: str, message: str, value: object = None) -> Finding:
    """A finding about a part of a request that has no cell in the tables."""
    shown = None if value is None else str(value)
    return Finding(code, message, field_path, field_path=field_path, offending_values=shown)


def findings_table(findings: Sequence[Finding]) -> pl.DataFrame:
    """The findings as rows of `validation_errors`."""
    rows = [
        {
            "severity": finding.severity,
            "code": finding.code.value,
            "display_name": finding.display_name,
            "message": finding.message,
            "table_name": finding.table,
            "row": None if finding.row is None else finding.row + 1,
            "column_name": finding.column,
            "shipment_id": finding.shipment_id,
            "vehicle_id": finding.vehicle_id,
            "field_path": finding.field_path,
            "offending_values": finding.offending_values,
        }
        for finding in findings
    ]
    return pl.DataFrame(rows, schema=VALIDATION_ERRORS.polars_schema)
