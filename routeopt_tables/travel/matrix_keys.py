"""Match each stop to an origin and destination of `matrices`, and each vehicle to a profile."""

from collections.abc import Set
from typing import Literal

from .faults import FaultKind, TravelFault
from .stops import Stop

Side = Literal["origin", "destination"]
ALL_VEHICLES = ""
ABSENT: dict[Side, FaultKind] = {"origin": "no_origin", "destination": "no_destination"}
_AMBIGUOUS: dict[Side, FaultKind] = {
    "origin": "ambiguous_origin",
    "destination": "ambiguous_destination",
}


def stop_key(stop: Stop, side: Side, known: Set[str], faults: list[TravelFault]) -> str | None:
    """The stop's place id, or else its one tag that is in the matrix. None means an open end."""
    if stop.place_id is not None:
        return stop.place_id
    matches = [tag for tag in dict.fromkeys(stop.tags) if tag in known]
    if len(matches) == 1:
        return matches[0]
    if stop.is_ignored:
        return None
    if matches:
        problem = f"has several tags that are {side}s in the matrix, {matches}; keep one of them"
        faults.append(stop.fault(_AMBIGUOUS[side], "tags", problem, *matches))
    elif stop.is_visit or stop.point is not None:
        problem = f"is not among the matrix's {side}s; give it a place id or a tag that is"
        faults.append(stop.fault(ABSENT[side], "tags", problem, *stop.tags))
    return None


def vehicle_profile(
    start: Stop, stated: str | None, known: Set[str], faults: list[TravelFault]
) -> str | None:
    """The vehicle's `profile`, or else its one start tag that is a profile, or else no profile."""
    if stated:
        matches = [stated] if stated in known else []
    else:
        matches = [tag for tag in dict.fromkeys(start.tags) if tag in known]
        if not matches and ALL_VEHICLES in known:
            return ALL_VEHICLES
    if len(matches) == 1:
        return matches[0]
    if known == {ALL_VEHICLES}:
        return ALL_VEHICLES
    if not start.is_ignored:
        kind: FaultKind = "ambiguous_profile" if matches else "no_profile"
        message = (
            f"vehicle {start.owner_id!r} matches {len(matches)} of the matrix profiles "
            f"{sorted(known)[:10]}; name exactly one as its profile or among its start tags"
        )
        column = "profile" if stated else "start_tags"
        values = [stated] if stated else start.tags
        faults.append(TravelFault(kind, "vehicles", start.row, column, message, tuple(values)))
    return None
