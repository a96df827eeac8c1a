"""Put the Dagster definitions together."""

import os
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import dagster as dg

from routeopt_tables.warehouse import Warehouse

from .assets import build_assets
from .checks import build_checks
from .names import prefixed
from .partitions import build_partitions
from .resources import RouteoptResource
from .retries import retry_sensor
from .schedules import nightly_schedule
from .sensors import warehouse_sensor
from .supervision import Supervision


def build_definitions(
    warehouse: str | os.PathLike[str],
    *,
    key_prefix: str | Sequence[str] = (),
    osrm: str | None = None,
    osm: str | None = None,
    request_folder: str | None = None,
) -> dg.Definitions:
    """The assets, checks, job, schedule and sensors over a warehouse, for `Definitions.merge`.

    `key_prefix` keeps all names, such as the asset `shipments`, apart from your own. `osrm` or
    `osm` gives roads to the regions for which `routeopt.toml` names no source of travel. With
    `request_folder`, a sensor solves each request file that is dropped there.
    """
    opened = Warehouse(warehouse)
    prefix = [key_prefix] if isinstance(key_prefix, str) else list(key_prefix)
    resource = RouteoptResource(warehouse=opened.storage.root, osrm=osrm, osm=osm)
    job, assets = build_job(opened, opened.dates(), prefix, Supervision())
    check_job = dg.define_asset_job(
        prefixed(prefix, "check_plan"),
        dg.AssetSelection.assets([*prefix, "report"])
        | dg.AssetSelection.checks(*(key for asset in assets for key in asset.check_keys)),
        description="Check a partition's current plan, and write its report if it has none.",
        executor_def=dg.in_process_executor,
    )
    jobs: list[Any] = [job, check_job]
    sensors = [
        warehouse_sensor(check_job, assets[0].partitions_def, prefix),
        retry_sensor(job, prefix),
    ]
    if request_folder:
        from .request_folder import request_folder_sensor

        sensors.append(request_folder_sensor(request_folder, prefix))
        jobs.append(sensors[-1].job)
    return dg.Definitions(
        assets=assets,
        jobs=jobs,
        schedules=[nightly_schedule(job, opened.config, prefix)],
        sensors=sensors,
        resources={"routeopt": resource},
    )


def build_job(
    warehouse: Warehouse, dates: Iterable[date], prefix: Sequence[str], supervision: Supervision
) -> tuple["dg.UnresolvedAssetJobDefinition", list[dg.AssetsDefinition]]:
    partitions = build_partitions(dates, warehouse.config.clock_of(None).timezone or "UTC")
    assets = [*build_assets(partitions, prefix, supervision), build_checks(partitions, prefix)]
    job = dg.define_asset_job(
        prefixed(prefix, "plan_routes"),
        dg.AssetSelection.assets(*(key for asset in assets for key in asset.keys)),
        description="Plan one day of one region, and publish its tables.",
        # The steps follow one another, so more processes would only repeat the imports.
        executor_def=dg.in_process_executor,
    )
    return job, assets
