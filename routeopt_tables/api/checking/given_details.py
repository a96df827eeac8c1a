"""Copy into the evaluator's tables the details of a response that cannot be recomputed."""

import polars as pl

from ..codec.shapes import Document
from ..mapping.paths import value_at


def with_own_details(
    tables: dict[str, pl.DataFrame], response: Document
) -> dict[str, pl.DataFrame]:
    """The tables with the response's polylines, detours and skip reasons."""
    frames = dict(tables)
    given = {r.get("vehicle_index", 0): r for r in response.get("routes", ())}
    routes = tables["routes"].select("vehicle_id", "vehicle_index")
    by_id = {vehicle: given.get(index, {}) for vehicle, index in routes.iter_rows()}

    def details(table: str, path: str, dtype: type[pl.DataType]) -> pl.Series:
        values = []
        for vehicle, position in tables[table].select("vehicle_id", "sequence").iter_rows():
            items = by_id[vehicle].get(table)
            values.append(value_at(items[position], path) if items else None)
        return pl.Series(values, dtype=dtype, strict=False)

    line = "route_polyline.points"
    lines = pl.Series([value_at(route, line) for route in by_id.values()], dtype=pl.String)
    frames["routes"] = tables["routes"].with_columns(polyline=lines)
    frames["transitions"] = tables["transitions"].with_columns(
        polyline=details("transitions", line, pl.String),
        traffic_info_unavailable=details(
            "transitions", "traffic_info_unavailable", pl.Boolean
        ).fill_null(False),
    )
    detours = details("visits", "detour", pl.Int64)
    frames["visits"] = tables["visits"].with_columns(detour_s=pl.coalesce(detours, "detour_s"))
    skipped = tables["skipped_shipments"]
    frames["skipped_shipments"] = _with_own_reasons(skipped, list(by_id), response)
    return frames


def _with_own_reasons(skipped: pl.DataFrame, fleet: list[str], response: Document) -> pl.DataFrame:
    reported = {skip.get("index", 0): skip for skip in response.get("skipped_shipments", ())}
    ids = dict(enumerate(fleet))
    rows = skipped.to_dicts()
    for row in rows:
        skip = reported.get(row["shipment_index"], {})
        if reasons := [
            {
                "code": reason["code"],
                "example_vehicle_id": ids.get(reason.get("example_vehicle_index")),
                "example_vehicle_index": reason.get("example_vehicle_index"),
                "load_type": reason.get("example_exceeded_capacity_type"),
            }
            for reason in skip.get("reasons", ())
            if reason.get("code", "0").isidentifier()
        ]:
            code = reasons[0]["code"]
            if code != row["reason_code"]:
                row["reason"] = f"The response says: {code.replace('_', ' ').lower()}."
            ratio = skip.get("estimated_incompatible_vehicle_ratio")
            row |= {"reasons": reasons, "reason_code": code, "incompatible_vehicle_ratio": ratio}
    return pl.DataFrame(rows, schema=skipped.schema)
