"""Follow the schema's `api` paths through a document."""

from collections.abc import Iterator
from typing import Any

from ...schema import Table
from ...schema.request import ROUTE_FIELDS
from ..codec.shapes import REQUEST, Document, Shape

# The index or key taken at each list or map on the way to a message.
Trail = dict[str, Any]

KINDS = {
    "pickups": "pickup",
    "deliveries": "delivery",
    "start_time_windows": "start",
    "end_time_windows": "end",
}


def constants_of(path: str) -> dict[str, str]:
    """The key columns that are the same for all messages at a path."""
    kinds = [KINDS[step] for step in path.split(".") if step in KINDS]
    constants = {"kind": kinds[0]} if kinds else {}
    for purpose, routes in ROUTE_FIELDS.items():
        if path.startswith(routes):
            constants["purpose"] = purpose
    return constants


def place_fields(table: Table) -> dict[str, tuple[str, ...]]:
    """For the prefix of each place in a table, its field as a bare location and as a waypoint."""
    return {
        column.name.removesuffix("lat"): tuple(path.split(".")[0] for path in column.api_paths)
        for column in table.own_columns
        if column.name.endswith("lat") and column.api_paths
    }


def messages_at(
    document: Document, path: str, shape: Shape = REQUEST, trail: Trail | None = None
) -> Iterator[tuple[Document, Trail]]:
    """Every message at a path. A single message that is absent counts as empty."""
    trail = trail or {}
    if not path:
        yield document, trail
        return
    name, _, rest = path.partition(".")
    field = shape.fields[name]
    assert field.shape is not None
    if field.form == "one":
        yield from messages_at(document.get(name, {}), rest, field.shape, trail)
    elif held := document.get(name):
        for key in sorted(held) if field.form == "map" else range(len(held)):
            yield from messages_at(held[key], rest, field.shape, trail | {name: key})


def value_at(message: Document, path: str) -> Any:
    value: Any = message
    for name in path.split("."):
        if (value := value.get(name)) is None:
            return None
    return value


def set_at(message: Document, path: str, value: Any) -> None:
    *parents, name = path.split(".")
    for parent in parents:
        message = message.setdefault(parent, {})
    message[name] = value


def spell(path: str, trail: Trail) -> str:
    """The path with its indices, for a message that is in no map."""
    return ".".join(f"{s}[{trail[s]}]" if s in trail else s for s in path.split(".") if s)
