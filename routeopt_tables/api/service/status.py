"""Errors in Google's shape."""

import logging
from collections.abc import Sequence

from google.rpc import code_pb2, error_details_pb2, status_pb2

from ...errors import InputError, RouteoptError
from ...tracebacks import report_internal_error
from ...validation import Finding, ValidationError

_log = logging.getLogger(__name__)
_LONGEST_MESSAGE_BYTES = 800


class Refusal(RouteoptError):
    """An error with the name of its status code, such as NOT_FOUND."""

    def __init__(self, code: str, message: str, findings: Sequence[Finding] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.findings = findings


def status_of(error: Exception) -> status_pb2.Status:
    message = str(error)
    if isinstance(error, Refusal):
        code = error.code
    elif isinstance(error, RouteoptError):
        code = "INVALID_ARGUMENT" if isinstance(error, InputError) else "INTERNAL"
    else:
        # The caller may be on another machine, and is told nothing about this one.
        _log.error("A request failed: %s", report_internal_error(error))
        code = "INTERNAL"
        message = "An internal error occurred. The service's log names the file of its traceback."
    if len(encoded := message.encode(errors="replace")) > _LONGEST_MESSAGE_BYTES:
        message = encoded[:_LONGEST_MESSAGE_BYTES].decode(errors="ignore") + "..."
    status = status_pb2.Status(code=code_pb2.Code.Value(code), message=message)
    if isinstance(error, ValidationError | Refusal) and error.findings:
        status.details.add().Pack(_bad_request(error.findings))
    return status


def _bad_request(findings: Sequence[Finding]) -> error_details_pb2.BadRequest:
    return error_details_pb2.BadRequest(
        field_violations=[
            {
                "field": finding.field_path,
                "description": str(finding),
                "reason": finding.display_name,
            }
            for finding in findings
        ]
    )


def shortened(status: status_pb2.Status, most_bytes: int) -> status_pb2.Status:
    """The status, with only as many field violations as fit in `most_bytes`."""
    if status.ByteSize() <= most_bytes or not status.details:
        return status
    details = error_details_pb2.BadRequest()
    status.details[0].Unpack(details)
    room = most_bytes - len(status.message.encode()) - 100
    kept = 0
    for violation in details.field_violations:
        if (room := room - violation.ByteSize() - 4) < 0:
            break
        kept += 1
    del details.field_violations[kept:]
    short = status_pb2.Status(code=status.code, message=status.message)
    short.details.add().Pack(details)
    return short
