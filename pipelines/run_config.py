"""The run config of the asset `requests`, which has the flags of `routeopt run`."""

from typing import Any

import dagster as dg
from pydantic import Field, create_model

from routeopt_tables.settings import DECLARATIONS, Settings
from routeopt_tables.warehouse.planning import Replan

# Dagster checks the types, and `Settings` the values.
_FIELDS: dict[str, Any] = {
    name: (declared.kind | None, Field(default=None, description=declared.meaning))
    for name, declared in DECLARATIONS.items()
}
_SettingsConfig: Any = create_model("_SettingsConfig", __base__=dg.Config, **_FIELDS)


class RequestConfig(_SettingsConfig):
    """Settings of one run. They override routeopt.toml."""

    warm_start: bool = Field(default=False, description="Start from the current plan.")
    freeze_before: str | None = Field(
        default=None, description="Keep the current plan up to this time."
    )

    def settings(self) -> Settings:
        return Settings.from_mapping(self.model_dump())

    def replan(self) -> Replan | None:
        return Replan(self.freeze_before) if self.warm_start or self.freeze_before else None
