"""What every source of travel offers."""

from collections.abc import Sequence
from typing import Protocol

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
