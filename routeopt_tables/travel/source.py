"""What every source of travel offers."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from ..model import Model, TimedRoute
from .legs import Legs
from .stops import Point

Line = Sequence[Point]


class TravelSource(Protocol):
    """Matrix tables, straight lines or roads."""

    @property
    def description(self) -> str:
        """A few words for `plans.travel_source`."""

    def measure(self, model: Model) -> Legs:
        """Raises `TravelInputError` if the model does not say enough about its places."""

    def draw(self, model: Model, routes: Sequence[TimedRoute]) -> list[list[Line]]:
        """For each route, the line of each leg. It is empty where an end has no coordinates."""


@runtime_checkable
class Roads(TravelSource, Protocol):
    """A source that honours the road options. Testing for it imports no HTTP client."""

    def complete(self, model: Model) -> Model:
        """The model, with the places and traffic that the source knows and it does not."""
