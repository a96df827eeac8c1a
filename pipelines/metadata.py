"""What Dagster shows beside each asset."""

from typing import Any

from routeopt_tables.schema import MODEL_TABLES, PLAN_TABLES
from routeopt_tables.warehouse import StoredRun
from routeopt_tables.warehouse.loads import Inputs, version_of

from .resources import RUN_ID

INPUT_ASSETS = {
    "shipments": ("shipments",),
    "vehicles": ("vehicles",),
    "other_inputs": tuple(name for name in MODEL_TABLES if name not in ("shipments", "vehicles")),
}


def input_version(inputs: Inputs, asset: str) -> str:
    return version_of(file for name, file in inputs.files.items() if name in INPUT_ASSETS[asset])


def input_metadata(inputs: Inputs, asset: str) -> dict[str, Any]:
    return {name: file.path for name, file in inputs.files.items() if name in INPUT_ASSETS[asset]}


def plan_metadata(run: StoredRun) -> dict[str, Any]:
    facts = run.table("plans").row(0, named=True)
    figures = {
        "total_cost": facts["total_cost"],
        "used_vehicles": facts["used_vehicle_count"],
        "served_shipments": facts["performed_shipment_count"],
        "skipped_shipments": facts["skipped_shipment_count"],
        "skipped_mandatory_shipments": facts["skipped_mandatory_shipment_count"],
        "distance_km": (facts["travel_distance_m"] or 0) / 1000,
        "solve_s": facts["solve_s"],
        "travel_source": facts["travel_source"],
    }
    return {RUN_ID: run.run_id} | {name: v for name, v in figures.items() if v is not None}


def output_metadata(run: StoredRun) -> dict[str, dict[str, Any]]:
    return {
        name: {
            RUN_ID: run.run_id,
            "dagster/partition_row_count": run.table(name).height,
            "path": run.storage.url(f"{run.folder}/{name}.parquet"),
            **(plan_metadata(run) if name == "plans" else {}),
        }
        for name in PLAN_TABLES
    }
