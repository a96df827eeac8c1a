"""Resolve cells that refer to another table by address or row number, and not by id."""

from collections.abc import Callable, Collection
from functools import partial

import polars as pl

from ..columns.fleet_routing_app import VEHICLE_INDICES
from ..options import Scope
from ..sheet import ROW, BadValue, Sheet

Lookup = Callable[[Scope, str], pl.DataFrame | None]

_SIDES = ("pickup_", "delivery_", "start_", "end_", "")


def resolve_references(sheet: Sheet, table_of: Lookup, keep: Collection[str]) -> None:
    """Fill in the coordinates of addresses, and the ids of vehicles given by position."""
    sides = [
        side
        for side in _SIDES
        if f"{side}address" in sheet.frame
        and f"{side}address" not in keep
        and sheet.table.name != "places"
        and sheet.table.column(f"{side}lat")
    ]
    if sheet.frame.is_empty() or not (sides or VEHICLE_INDICES in sheet.frame):
        return
    parts = []
    for key, part in sheet.frame.partition_by("service_date", "region", as_dict=True).items():
        sheet.frame = part
        scope = Scope(*key)
        for side in sides:
            _locate(sheet, side, partial(table_of, scope, "places"))
        if VEHICLE_INDICES in part:
            _name_vehicles(sheet, table_of(scope, "vehicles"))
        parts.append(sheet.frame)
    sheet.frame = pl.concat(parts, how="diagonal_relaxed").sort(ROW)


def _locate(sheet: Sheet, side: str, read_places: Callable[[], pl.DataFrame | None]) -> None:
    frame = sheet.frame
    addresses = frame[f"{side}address"].cast(pl.String)
    needs_lookup = addresses.is_not_null()
    for name in ("lat", "lng", "place_id", "tags"):
        if side + name in frame:
            needs_lookup &= frame[side + name].is_null()
    if not needs_lookup.any():
        return
    places = read_places()
    if places is None:
        places = pl.DataFrame(schema={"place_id": pl.String, "lat": pl.Float64, "lng": pl.Float64})
    known = places.select("lat", "lng", key=_comparable(places["place_id"])).unique(
        "key", keep="first"
    )
    found = _comparable(addresses).to_frame("key").join(known, "key", "left", maintain_order="left")
    sheet.mark_bad_values(
        addresses,
        needs_lookup & found["lat"].is_null(),
        "is not in places; add a row to the table places, with this address as place_id and its "
        "lat and lng, or write coordinates here",
    )
    for name in ("lat", "lng"):
        given = pl.col(side + name) if side + name in frame else pl.lit(None)
        sheet.put(pl.when(needs_lookup).then(found[name]).otherwise(given).alias(side + name))


def _comparable(addresses: pl.Series) -> pl.Series:
    return addresses.str.to_lowercase().str.replace_all(r"[\s,]+", " ")


def _name_vehicles(sheet: Sheet, vehicles: pl.DataFrame | None) -> None:
    ids = [] if vehicles is None else vehicles["vehicle_id"].to_list()

    def parse(text: str) -> list[str]:
        if vehicles is None:
            raise BadValue(
                "refers to rows of vehicles; load the vehicles first, or with this sheet"
            )
        positions = text.strip("[]").replace(",", " ").replace(";", " ").split()
        if not all(p.isdecimal() and len(p) < 10 and int(p) < len(ids) for p in positions):
            raise BadValue(f"is not a list of vehicle rows; write numbers from 0 to {len(ids) - 1}")
        return [ids[int(position)] for position in positions]

    cells = sheet.frame[VEHICLE_INDICES]
    if cells.dtype == pl.List:
        cells = cells.cast(pl.List(pl.String)).list.join(",")
    named = sheet.parse(cells.cast(pl.String), parse, pl.List(pl.String))
    if "allowed_vehicles" in sheet.frame:
        both = named.is_not_null() & sheet.frame["allowed_vehicles"].is_not_null()
        sheet.mark_bad_values(cells, both, "is given as well as allowed_vehicles; keep only one")
        named = named.fill_null(sheet.frame["allowed_vehicles"])
    sheet.frame = sheet.frame.with_columns(allowed_vehicles=named).drop(VEHICLE_INDICES)
