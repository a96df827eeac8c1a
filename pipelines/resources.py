"""The warehouse as a Dagster resource, and the way a run passes from step to step."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
from pydantic import Field, PrivateAttr

from routeopt_tables.errors import InputError, RouteoptError
from routeopt_tables.warehouse import Settings, Warehouse
from routeopt_tables.warehouse.planning import Planning

from .partitions import partition_of

RUN_ID = "run_id"

# More than the runs of one partition that are ever under way at once.
_RECENT_EVENTS = 50


class RouteoptResource(dg.ConfigurableResource):
    """Where the tables are, and the roads of regions that name no source of travel."""

    warehouse: str = Field(description="A folder, or an s3:// or gs:// address.")
    osrm: str | None = Field(default=None, description="The URL of an OSRM server.")
    osm: str | None = Field(default=None, description="The path of an .osm.pbf file.")

    _under_way: Planning | None = PrivateAttr(None)

    def open(self) -> Warehouse:
        return Warehouse(self.warehouse)

    def settings_of(self, region: str) -> Settings:
        return self.open().config.settings_of(region).over(Settings(osrm=self.osrm, osm=self.osm))

    def hand_on(self, planning: Planning) -> dict[str, str]:
        """Metadata that leads the next step to this run; in this process, it is not read again."""
        self._under_way = planning
        return {RUN_ID: planning.run.run_id}

    def take_over(self, context: dg.AssetExecutionContext, upstream: dg.AssetKey) -> Planning:
        """The run that an upstream asset worked on: in this Dagster run, or else most recently."""
        key = context.partition_key
        run_id = last_run_id(context.instance, upstream, key, context.run.run_id)
        if run_id is None:
            raise InputError(f"materialise {upstream.to_user_string()} for {key} first")
        if self._under_way is None or self._under_way.run.run_id != run_id:
            self._under_way = Planning(self.open().run_of(partition_of(key), run_id))
        return self._under_way


def last_run_id(
    instance: dg.DagsterInstance, asset: dg.AssetKey, key: str, dagster_run_id: str | None = None
) -> str | None:
    wanted = dg.AssetRecordsFilter(asset, asset_partitions=[key])
    events = instance.fetch_materializations(wanted, _RECENT_EVENTS).records
    for event in sorted(events, key=lambda event: event.run_id != dagster_run_id):
        if event.asset_materialization and RUN_ID in event.asset_materialization.metadata:
            return str(event.asset_materialization.metadata[RUN_ID].value)
    return None


@contextmanager
def plain_failures() -> Iterator[None]:
    """Show our errors as their message. Bad input is not worth a retry."""
    try:
        yield
    except RouteoptError as error:
        raise dg.Failure(str(error), allow_retries=not isinstance(error, InputError)) from error
