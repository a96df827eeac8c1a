"""Bring parsed data of any dialect to a document, and name what does not belong in it."""

import difflib
import re
import reprlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import proto
from google.protobuf.message import Message

from ..validation import Code, Finding, ValidationError, request_finding
from ..validation.field_paths import keyed
from .deprecated import DEPRECATED_FIELDS
from .messages import from_message, protobuf_of
from .shapes import Document, Field, Shape
from .syntax import MAX_DEPTH, Members, TextMembers, too_deep
from .values import WrongValue, read_value

_MOST_FAULTS = 100
_KEY = Field("key", "string")


def normalise(data: Any, shape: Shape) -> Document:
    """Raises `ValidationError` with every unknown field and ill-formed value."""
    reader = _Reader(shape)
    document = reader.message(data, shape, "", depth=0)
    if reader.faults:
        raise ValidationError(reader.faults)
    return document


@cache
def _spellings(shape: Shape) -> dict[str, Field]:
    fields = [*shape.fields.values(), *DEPRECATED_FIELDS.get(shape.name, ())]
    return {name: f for f in fields for name in (f.python_name, f.name, f.json_name)}


def _homes(name: str, shape: Shape, path: str = "", depth: int = 0) -> Iterator[str]:
    """The paths at which a field of this name does belong."""
    if name in _spellings(shape):
        yield path.rstrip(".") or "the top level"
    for field in shape.fields.values() if depth < 6 else ():
        if field.shape:
            yield from _homes(name, field.shape, f"{path}{field.name}.", depth + 1)


def _nearest(name: str, known: list[str]) -> list[str]:
    """The one most like it, if any is: by letters, or else by words in any order."""

    def words(text: str) -> str:
        return " ".join(sorted(word.lower() for word in re.findall("[A-Z]?[a-z0-9]+", text)))

    by_words = {words(field): field for field in known}
    return difflib.get_close_matches(name, known, 1) or [
        by_words[near] for near in difflib.get_close_matches(words(name), by_words, 1)
    ]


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
        members, spellings = self.members(data, path), _spellings(shape)
        given: dict[str, list[Any]] = {}
        for name, value in members:
            if (field := spellings.get(name)) is None:
                self.refuse_name(str(name), shape, path)
            elif value is not None and field.kind != "any":
                given.setdefault(field.name, []).append(value)

        document: Document = {}
        is_text = isinstance(members, TextMembers)
        for name, values in given.items():
            field, inner = spellings[name], f"{path}.{name}" if path else name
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
                self.refuse(path, "An entry of this map has one `key` and one `value`.")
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
        """A name that is wrong in every shipment is told once."""
        if (shape, name) in self.unknown:
            return
        self.unknown.add((shape, name))
        name = name[:100].encode(errors="replace").decode()
        known = [f.name if "_" in name else f.json_name for f in shape.fields.values()]
        hints = [f"did you mean {near!r}?" for near in _nearest(name, known)]
        if homes := sorted(_homes(name, self.root), key=len)[:3]:
            hints.insert(0, f"it belongs at {' or '.join(homes)}")
        if "operator" in name.lower():
            hints = ["version 1 of the API has no vehicle operators; put shifts on the vehicles"]
        hint = "; or ".join(hints) or f"its fields are {', '.join(known) or 'none'}"
        message = f"{shape.name} has no field {name!r}; {hint}"
        where = f"{path}.{name}" if path else name
        self.refuse(where, message if message.endswith("?") else f"{message}.")
