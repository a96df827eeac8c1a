"""The warehouse as a Dagster resource, and the way a run passes from step to step."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import dagster as dg
from pydantic import Field, PrivateAttr

from routeopt_tables.errors import InputError, RouteoptError
from routeopt_tables.settings import Settings
from routeopt_tables.warehouse import Warehouse
from routeopt_tables.warehouse.planning import Planning, StoppedError
from routeopt_tables.warehouse.runs import with_secrets

from .partitions import partition_of

RUN_ID = "run_id"
RETRY_OF_TAG = "routeopt/retry_of"

# More than the runs of one partition that are ever under way at once.
_RECENT_EVENTS = 50
_RETRY_TAG = "dagster/retry_on_asset_or_op_failure"


class RouteoptResource(dg.ConfigurableResource):
    """Where the tables are, and the roads of regions that name no source of travel."""

    warehouse: str = Field(description="A folder, or an s3:// or gs:// address.")
    osrm: str | None = Field(default=None, description="The URL of an OSRM server.")
    osm: str | None = Field(default=None, description="The path of an .osm.pbf file.")

    _under_way: Planning | None = PrivateAttr(None)

    def open(self) -> Warehouse:
        return Warehouse(self.warehouse)

    def settings_of(self, region: str) -> Settings:
        roads = Settings.from_mapping({"osrm": self.osrm, "osm": self.osm})
        return self.open().config.settings_of(region).over(roads)

    def hand_on(self, planning: Planning) -> dict[str, str]:
        """The metadata that names this run to the next step, which reuses it if in this process."""
        self._under_way = planning
        return {RUN_ID: planning.run.run_id}

    def take_over(self, context: dg.AssetExecutionContext, upstream: dg.AssetKey) -> Planning:
        """The run that an upstream asset worked on: for this Dagster run, or else most recently."""
        key = context.partition_key
        run_id = last_run_id(context.instance, upstream, key, _lineage(context))
        if run_id is None:
            raise InputError(f"materialise {upstream.to_user_string()} for {key} first")
        if self._under_way is None or self._under_way.run.run_id != run_id:
            run = self.open().run_of(partition_of(key), run_id)
            stated = (*_stated_in(context.run), self.settings_of(run.partition.region))
            self._under_way = Planning(replace(run, settings=with_secrets(run.settings, *stated)))
        return self._under_way

    def go_on_with(
        self, context: dg.AssetExecutionContext, upstream: dg.AssetKey, keep_legs: bool
    ) -> Planning:
        """A run to write to. A run of another attempt is copied, as that may still be writing."""
        planning = self.take_over(context, upstream)
        events = run_ids_of(context.instance, upstream, context.partition_key)
        is_ours = context.run.run_id in events and not context.retry_number
        return planning if is_ours else planning.fork(keep_legs)


def last_run_id(
    instance: dg.DagsterInstance, asset: dg.AssetKey, key: str, preferred: Sequence[str] = ()
) -> str | None:
    """The warehouse's run behind an asset: in the first `preferred` Dagster run, or the latest."""
    found = run_ids_of(instance, asset, key)
    return next((found[run] for run in (*preferred, *found) if run in found), None)


def run_ids_of(instance: dg.DagsterInstance, asset: dg.AssetKey, key: str) -> dict[str, str]:
    """For each Dagster run that materialised an asset, newest first, the warehouse's run."""
    wanted = dg.AssetRecordsFilter(asset, asset_partitions=[key])
    found: dict[str, str] = {}
    for event in instance.fetch_materializations(wanted, _RECENT_EVENTS).records:
        if event.asset_materialization and RUN_ID in event.asset_materialization.metadata:
            found.setdefault(event.run_id, str(event.asset_materialization.metadata[RUN_ID].value))
    return found


def _lineage(context: dg.AssetExecutionContext) -> list[str]:
    """This Dagster run, and those of which it is a retry."""
    run: dg.DagsterRun | None = context.run
    ids = []
    while run is not None:
        ids.append(run.run_id)
        earlier = run.parent_run_id or run.tags.get(RETRY_OF_TAG)
        run = context.instance.get_run_by_id(earlier) if earlier else None
    return ids


def _stated_in(run: dg.DagsterRun) -> Iterator[Settings]:
    ops: Any = run.run_config.get("ops", {})
    for name, op in ops.items():
        if name.endswith("requests"):
            yield Settings(osrm=op.get("config", {}).get("osrm"))


@contextmanager
def plain_failures(context: Any) -> Iterator[None]:
    """Show our errors as their message. Neither bad input nor a stopped run is worth a retry.

    Any other exception is a bug, and reaches Dagster's log with its traceback.
    """
    try:
        yield
    except RouteoptError as error:
        is_final = isinstance(error, InputError | StoppedError)
        if isinstance(error, InputError):
            context.instance.add_run_tags(context.run.run_id, {_RETRY_TAG: "false"})
        raise dg.Failure(str(error), allow_retries=not is_final) from error
