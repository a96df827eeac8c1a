"""The API's messages, described once from their descriptors for every reader and writer.

A document is a message as plain data: the API's snake_case names, enums as names, and times and
durations as seconds. The cells of a matrix row are NumPy arrays.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from google.maps.routeoptimization_v1 import types
from google.protobuf.descriptor import Descriptor, FieldDescriptor

Document = dict[str, Any]
Kind = Literal[
    "message", "timestamp", "duration", "enum", "string", "bool", "double", "int32", "int64", "any"
]

_SCALARS: dict[int, Kind] = {
    FieldDescriptor.TYPE_STRING: "string",
    FieldDescriptor.TYPE_BOOL: "bool",
    FieldDescriptor.TYPE_DOUBLE: "double",
    FieldDescriptor.TYPE_INT32: "int32",
    FieldDescriptor.TYPE_INT64: "int64",
    FieldDescriptor.TYPE_ENUM: "enum",
}
_TIMES: dict[str, Kind] = {
    "google.protobuf.Timestamp": "timestamp",
    "google.protobuf.Duration": "duration",
}


@dataclass(frozen=True)
class Field:
    """One field. In a map, `kind` and `shape` describe the values; all keys are text."""

    name: str
    kind: Kind
    form: Literal["one", "list", "map"] = "one"
    shape: "Shape | None" = None
    has_presence: bool = True
    enum: dict[int, str] = field(default_factory=dict)
    oneof: str | None = None

    @cached_property
    def json_name(self) -> str:
        first, *rest = self.name.split("_")
        return first + "".join(word.capitalize() for word in rest)

    @property
    def python_name(self) -> str:
        """The API's package renames the fields that Python's own names would clash with."""
        return f"{self.name}_" if self.name in ("min", "max", "type") else self.name

    def is_unset(self, value: Any) -> bool:
        """Whether a protobuf message would treat this value as not set."""
        if value is None or self.form != "one":
            return value is None or not len(value)
        return not self.has_presence and (not value or value == self.enum.get(0))


@dataclass(frozen=True, eq=False)
class Shape:
    """One kind of message, with its fields in the API's order."""

    name: str
    fields: dict[str, Field] = field(default_factory=dict, repr=False)

    def at(self, path: str) -> Field:
        """The field at a dotted path."""
        name, _, rest = path.partition(".")
        found = self.fields[name]
        return found.shape.at(rest) if rest and found.shape else found


_shapes: dict[str, Shape] = {}


def shape_of(descriptor: Descriptor) -> Shape:
    if descriptor.full_name not in _shapes:
        # Registered before it is filled, as some messages contain messages of their own type.
        shape = _shapes[descriptor.full_name] = Shape(descriptor.name)
        shape.fields.update((found.name, found) for found in map(_field, descriptor.fields))
    return _shapes[descriptor.full_name]


def _field(descriptor: FieldDescriptor) -> Field:
    is_map = bool(descriptor.message_type and descriptor.message_type.GetOptions().map_entry)
    value = descriptor.message_type.fields_by_name["value"] if is_map else descriptor
    message = value.message_type
    enum = value.enum_type
    oneof = descriptor.containing_oneof
    kind = _TIMES.get(message.full_name, "message") if message else _SCALARS[value.type]
    return Field(
        name=descriptor.name.removesuffix("_"),
        kind=kind,
        form="map" if is_map else "list" if descriptor.is_repeated else "one",
        shape=shape_of(message) if kind == "message" else None,
        # A soft maximum of 0 with a cost prices the whole load, so a written 0 is kept.
        has_presence=descriptor.has_presence or descriptor.name == "soft_max_load",
        enum={member.number: member.name for member in enum.values} if enum else {},
        oneof=oneof.name if oneof and len(oneof.fields) > 1 else None,
    )


REQUEST = shape_of(types.OptimizeToursRequest.pb().DESCRIPTOR)
RESPONSE = shape_of(types.OptimizeToursResponse.pb().DESCRIPTOR)
BATCH_REQUEST = shape_of(types.BatchOptimizeToursRequest.pb().DESCRIPTOR)
