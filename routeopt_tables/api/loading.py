"""Turn a request, and any solver's response to it, into tables."""

from datetime import UTC, datetime

import polars as pl

from ..errors import InputError
from ..plan import Plan
from ..validation import Code, Finding, findings_table
from .checking.given_details import with_own_details
from .checking.given_plan import read_plan
from .checking.verdict import verdict_on
from .codec.reading import Source, naming, read_request, read_response
from .preparing import check_places, prepare_request

_MOST_FAULTS_SHOWN = 20


def load_request(
    request: Source, response: Source | None = None
) -> tuple[dict[str, pl.DataFrame], Plan | None]:
    """A request's tables, and the plan in its response with every figure computed again."""
    asked = read_request(request)
    answered = None if response is None else read_response(response)
    with naming(request):
        tables, prepared = prepare_request(asked)
        if answered is None:
            check_places(prepared)
            return tables, None
        given = read_plan(prepared, answered)
    evaluation = given.evaluate()
    verdict = verdict_on(given, evaluation, answered)
    with naming(response):
        if not answered.get("routes") and prepared.model["vehicles"].height:
            raise InputError("the response has no routes; load the request alone")
        if verdict.broken_rules:
            shown = "\n  ".join(verdict.broken_rules[:_MOST_FAULTS_SHOWN])
            raise InputError(
                f"the plan breaks its request's rules; is it the right one?\n  {shown}"
            )
    warnings = [
        Finding(Code.WARNING_MISREPORTED_FIGURE, f"In the response, {figure}.")
        for figure in verdict.misreported_figures[:_MOST_FAULTS_SHOWN]
    ]
    frames = with_own_details(evaluation.tables, answered)
    frames["plans"] = frames["plans"].with_columns(
        created_at=datetime.now(UTC), travel_source=pl.lit("a loaded response")
    )
    frames["validation_errors"] = findings_table([*prepared.warnings, *warnings])
    return tables, Plan.from_tables(frames)
