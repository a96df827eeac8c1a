"""The costs and the broken rules that the checks collect."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

HOUR_S = 3600
KILOMETER_M = 1000
PENALTY_KEY = "model.shipments.penalty_cost"


class Violation(NamedTuple):
    """One broken hard rule. `rule` names its kind; `message` is a complete description."""

    rule: str
    message: str
    vehicle_id: str | None = None
    shipment_id: str | None = None

    def __str__(self) -> str:
        return self.message


@dataclass
class Tally:
    """The costs, by the path of the API field, and the violations of one route or of the plan."""

    vehicle_id: str | None = None
    costs: dict[str, float] = field(default_factory=dict)
    violations: list[Violation] = field(default_factory=list)

    def charge(self, key: str, rate: float | None, amount: float = 1) -> None:
        if rate and amount:
            self.costs[key] = self.costs.get(key, 0.0) + rate * amount

    def flag(self, rule: str, problem: str, shipment_id: str | None = None) -> None:
        owner = "" if self.vehicle_id is None else f"vehicle {self.vehicle_id!r}: "
        self.violations.append(Violation(rule, owner + problem, self.vehicle_id, shipment_id))


def clock(time: int) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
