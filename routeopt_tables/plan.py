"""A plan, as the tables that users get."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from .schema import PLAN_TABLES


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """One Polars frame for each table of a plan. docs/tables.md describes their columns."""

    plans: pl.DataFrame
    routes: pl.DataFrame
    visits: pl.DataFrame
    transitions: pl.DataFrame
    breaks: pl.DataFrame
    skipped_shipments: pl.DataFrame
    costs: pl.DataFrame
    validation_errors: pl.DataFrame
    search_progress: pl.DataFrame

    @classmethod
    def from_tables(cls, tables: Mapping[str, pl.DataFrame]) -> "Plan":
        """Tables that are absent are empty, and columns that are absent are null."""
        return cls(
            **{
                name: table.conform(tables[name]) if name in tables else table.empty()
                for name, table in PLAN_TABLES.items()
            }
        )

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        return {name: getattr(self, name) for name in PLAN_TABLES}

    @property
    def total_cost(self) -> float:
        return float(self.plans["total_cost"].sum())

    def __repr__(self) -> str:
        return (
            f"Plan(total_cost={self.total_cost:.2f}, used_vehicles={self.routes['is_used'].sum()}, "
            f"visits={self.visits.height}, skipped_shipments={self.skipped_shipments.height})"
        )
