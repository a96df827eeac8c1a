"""Turn parsed data of any dialect into a document, and report unknown fields and bad values."""

import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import proto
from google.protobuf.message import Message

from ...validation import Code, Finding, ValidationError, request_finding
from ...validation.field_paths import keyed
from .field_names import mistaken_for, no_such_field, spellings_of
from .messages import from_message, protobuf_of
from .shapes import Document, Field, Shape
from .syntax import MAX_DEPTH, Members, TextMembers, too_deep
from .values import WrongValue, read_value

_MOST_FAULTS = 100
_KEY = Field("key", "string")


def normalise(data: Any, shape: Shape) -> Document:
    """Raises `ValidationError` with every unknown field and ill-formed value."""
    names = [name for name, _ in data] if isinstance(data, Members) else []
    if other := mistaken_for(names, shape):
        message = f"This is {other}, where the message {shape.name} is needed."
        raise ValidationError([request_finding(Code.UNSPECIFIED, "", message)])
    reader = _Reader(shape)
    document = reader.message(data, shape, "", depth=0)
    if reader.faults:
        raise ValidationError(reader.faults)
    return document


def _show(value: Any) -> str:
    if isinstance(value, Members | Mapping):
        return "an object"
    return "null" if value is None else reprlib.repr(value)


class _Reader:
    def __init__(self, root: Shape) -> None:
        self.root = root
        self.faults: list[Finding] = []
        self.unknown: set[tuple[Shape, str]] = set()

    def refuse(self, path: str, message: str) -> None:
        self.faults.append(request_finding(Code.UNSPECIFIED, path, message))
        if len(self.faults) == _MOST_FAULTS:
            raise ValidationError(self.faults)

    def members(self, data: Any, path: str) -> Members:
        if isinstance(data, Members):
            return data
        if not isinstance(data, Mapping):
            self.refuse(path, f"This should be an object in braces, not {_show(data)}.")
            return Members()
        return Members(data.items())

    def message(self, data: Any, shape: Shape, path: str, depth: int) -> Document:
        if depth > MAX_DEPTH:
            raise too_deep()
        members = self.members(data, path)
        spellings = spellings_of(shape)
        document: Document = {}
        is_text = isinstance(members, TextMembers)
        for name, values in self.by_field(members, shape, path).items():
            field = spellings[name]
            inner = f"{path}.{name}" if path else name
            if len(values) > 1 and (field.form == "one" or not is_text):
                self.refuse(inner, "This field is given twice; keep one.")
            elif field.oneof and any(spellings[other].oneof == field.oneof for other in document):
                self.refuse(inner, f"Only one {field.oneof.replace('_', ' ')} may be given.")
            elif field.form == "one":
                document[name] = self.value(field, values[0], inner, depth)
            elif field.form == "list":
                document[name] = self.items(field, values, is_text, inner, depth)
            else:
                document[name] = self.entries(field, values, is_text, inner, depth)
        return document

    def by_field(self, members: Members, shape: Shape, path: str) -> dict[str, list[Any]]:
        """The values given for each field, under any spelling of its name."""
        given: dict[str, list[Any]] = {}
        spellings = spellings_of(shape)
        for name, value in members:
            if (field := spellings.get(name)) is None:
                self.refuse_name(str(name), shape, path)
            elif value is not None and field.kind != "any":
                given.setdefault(field.name, []).append(value)
        return given

    def items(self, field: Field, parts: list[Any], is_text: bool, path: str, depth: int) -> Any:
        is_row = field.name in ("durations", "meters")
        if is_row and all(
            isinstance(part, np.ndarray) and part.dtype.kind in "if" for part in parts
        ):
            return np.concatenate([part.ravel() for part in parts])
        items: list[Any] = []
        for part in parts:
            if isinstance(part, np.ndarray) and field.kind == "duration":
                items += ({"seconds": cell} for cell in part.tolist())
            elif type(part) in (list, tuple, np.ndarray):
                items.extend(part)
            elif is_text:
                items.append(part)
            else:
                self.refuse(path, f"This should be a list in square brackets, not {_show(part)}.")
        return [self.value(field, item, f"{path}[{n}]", depth) for n, item in enumerate(items)]

    def entries(
        self, field: Field, parts: list[Any], is_text: bool, path: str, depth: int
    ) -> Document:
        pairs = self.text_entries(field, parts, path) if is_text else self.members(parts[0], path)
        entries = {}
        for written, value in pairs:
            key = self.value(_KEY, written, path, depth)
            if key in entries:
                self.refuse(keyed(path, key), "This key is given twice; keep one.")
            entries[key] = self.value(field, value, keyed(path, key), depth)
        return entries

    def text_entries(self, field: Field, parts: list[Any], path: str) -> Members:
        """Text format writes a map as a list of `key` and `value`."""
        pairs = Members()
        empty: Any = 0 if field.kind == "double" else {}
        for entry in (item for part in parts for item in (part if type(part) is list else [part])):
            members = self.members(entry, path)
            named = dict(members)
            if len(named) < len(members) or not named.keys() <= {"key", "value"}:
                self.refuse(path, "Each entry of this map must have one `key` and one `value`.")
            pairs.append((named.get("key", ""), named.get("value", empty)))
        return pairs

    def value(self, field: Field, value: Any, path: str, depth: int) -> Any:
        if isinstance(value, Message | proto.Message):
            return self.message_object(field, protobuf_of(value), path)
        if field.shape:
            return self.message(value, field.shape, path, depth + 1)
        try:
            return read_value(field, value)
        except WrongValue as wanted:
            self.refuse(path, f"This should be {wanted}, not {_show(value)}.")
            return None

    def message_object(self, field: Field, message: Any, path: str) -> Any:
        """Callers of Google's client mix its message objects into their dictionaries."""
        name = message.DESCRIPTOR.name
        if field.shape and name == field.shape.name:
            return from_message(message)
        if name.lower() == field.kind:
            return read_value(field, {"seconds": message.seconds, "nanos": message.nanos})
        return self.refuse(path, f"A {name} does not belong here.")

    def refuse_name(self, name: str, shape: Shape, path: str) -> None:
        """Report an unknown field, only once even if every shipment has it."""
        if (shape, name) in self.unknown:
            return
        self.unknown.add((shape, name))
        name = name[:100].encode(errors="replace").decode()
        self.refuse(f"{path}.{name}" if path else name, no_such_field(name, shape, self.root))
