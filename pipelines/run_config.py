"""The run config of the asset `requests`: the flags of `routeopt run`."""

import dagster as dg
from pydantic import Field

from routeopt_tables.limits import MAX_SEED, MAX_TIMEOUT_S, MAX_WORKERS
from routeopt_tables.warehouse import Settings
from routeopt_tables.warehouse.planning import Replan


class RequestConfig(dg.Config):
    """Settings of one run. They override routeopt.toml."""

    timeout_s: float | None = Field(
        default=None, gt=0, le=MAX_TIMEOUT_S, description="Seconds allowed for the search."
    )
    search_mode: str | None = Field(
        default=None,
        pattern="^(RETURN_FAST|CONSUME_ALL_AVAILABLE_TIME)$",
        description="RETURN_FAST, or CONSUME_ALL_AVAILABLE_TIME.",
    )
    workers: int | None = Field(
        default=None, ge=1, le=MAX_WORKERS, description="Threads that search."
    )
    seed: int | None = Field(default=None, ge=0, le=MAX_SEED)
    geodesic_meters_per_second: float | None = Field(
        default=None, ge=1, description="Travel in straight lines."
    )
    osrm: dict[str, str] | None = Field(
        default=None, description="An OSRM server's URL for each mode."
    )
    osm: str | None = Field(default=None, description="The path of an .osm.pbf file.")
    warm_start: bool = Field(default=False, description="Start from the current plan.")
    freeze_before: str | None = Field(
        default=None, description="Keep the current plan up to this time."
    )

    def settings(self) -> Settings:
        return Settings(**self.model_dump(exclude={"warm_start", "freeze_before"}))

    def replan(self) -> Replan | None:
        return Replan(self.freeze_before) if self.warm_start or self.freeze_before else None
