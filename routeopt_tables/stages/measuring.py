"""The second stage: the legs between all stops."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..travel import (
    Legs,
    MatrixTravel,
    TravelInputError,
)
from ..travel.stops import read_stops
from ..validation import (
    ValidationError,
    most_errors,
    travel_findings,
)
from .problem import Problem, require_travel


def measure(problem: Problem) -> Legs:
    """Raises `ValidationError` for places that the travel source does not know."""
    with _faults_as_findings(problem):
        return require_travel(problem).measure(problem.model)


def check_places(problem: Problem) -> None:
    """Raise what `measure` would, with no legs to compute and no server to ask."""
    with _faults_as_findings(problem):
        if isinstance(problem.travel, MatrixTravel):
            problem.travel.measure(problem.model)
            return
        try:
            read_stops(problem.model).require_points()
        except TravelInputError as error:
            # Google knows place ids that we do not, so they are no fault of the request's own.
            faults = [f for f in error.faults if problem.travel or f.kind != "unknown_place"]
            if faults:
                raise TravelInputError(faults) from None


@contextmanager
def _faults_as_findings(problem: Problem) -> Iterator[None]:
    try:
        yield
    except TravelInputError as error:
        faults = error.faults[: most_errors(problem.model)]
        raise ValidationError(travel_findings(problem.model, faults, problem.as_request)) from None
