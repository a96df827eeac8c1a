"""The interface of a source of travel."""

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
    """A source that honours the road options. `isinstance` tests for it with no HTTP imports."""

    def complete(self, model: Model) -> Model:
        """The model, with the source's `places` and `speed_factors` where the model has none."""
