"""Ask a server's route service for the line of each leg."""

from collections.abc import Iterator, Sequence

import polyline

from ..polylines import joined
from ..source import Line
from .server import OsrmRefusal, Server
from .terms import Waypoint

Leg = tuple[Waypoint, Waypoint]
MOST_LEGS = 50  # In one request; far below OSRM's default limit of 500 waypoints.
# In every version of OSRM, steps give a line for each leg. A U-turn at a stop is allowed, as it is
# in the table service.
_OPTIONS = {"steps": "true", "overview": "false", "continue_straight": "false"}


def chains(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """Runs of legs, each of which starts where the one before it ends."""
    chain: list[Leg] = []
    for leg in legs:
        if chain and (chain[-1][1] != leg[0] or len(chain) == MOST_LEGS):
            yield chain
            chain = []
        chain.append(leg)
    if chain:
        yield chain


def draw_chain(server: Server, chain: Sequence[Leg], max_snap_m: float) -> dict[Leg, Line]:
    """Legs that this server has no road for are left out."""
    try:
        answer = server.ask("route", [chain[0][0], *(end for _, end in chain)], _OPTIONS)
    except OsrmRefusal as refusal:
        if refusal.code not in ("NoRoute", "NoSegment", "TooBig"):
            raise
        if len(chain) > 1:
            halves = chain[: len(chain) // 2], chain[len(chain) // 2 :]
            first, second = (draw_chain(server, half, max_snap_m) for half in halves)
            return first | second
        if refusal.code == "TooBig":
            raise
        return {}
    try:
        is_near = [waypoint["distance"] <= max_snap_m for waypoint in answer["waypoints"]]
        lines: dict[Leg, Line] = {}
        for at, (leg, found) in enumerate(zip(chain, answer["routes"][0]["legs"], strict=True)):
            if is_near[at] and is_near[at + 1]:
                lines[leg] = joined(polyline.decode(step["geometry"]) for step in found["steps"])
        return lines
    except (LookupError, TypeError, ValueError):
        raise server.bad_answer("a malformed route") from None
