"""Convert documents to and from message objects, and to canonical JSON and proto text."""

import json
import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any

import numpy as np
import proto
import pydantic_core
from google.maps.routeoptimization_v1 import types
from google.protobuf import text_format
from google.protobuf.message import Message

from .shapes import Document, Field, Shape, shape_of

_EPOCH = datetime(1970, 1, 1)
_RENAMED_IN_TEXT = re.compile(r"^( *(?:min|max|type))_:", re.MULTILINE)


def protobuf_of(message: Any) -> Message:
    """The plain protobuf message inside one of the API package's wrappers."""
    return type(message).pb(message) if isinstance(message, proto.Message) else message


def from_message(message: Any) -> Document:
    plain = protobuf_of(message)
    shape = shape_of(plain.DESCRIPTOR)
    if shape.name == "Row":
        return _matrix_row(plain)
    fields = ((shape.fields[f.name.removesuffix("_")], value) for f, value in plain.ListFields())
    return {field.name: _each(field, value, _plain_value) for field, value in fields}


def to_message(document: Document, message_class: Any) -> Any:
    """An instance of one of the API package's message classes."""
    plain_class = message_class.pb()
    return message_class.wrap(plain_class(**_arguments(document, shape_of(plain_class.DESCRIPTOR))))


def response_message(response: Document) -> Message:
    return protobuf_of(to_message(response, types.OptimizeToursResponse))


def to_json(document: Document, shape: Shape) -> dict[str, Any]:
    """Canonical proto JSON. Maps are sorted, so that equal documents give equal text."""
    return {
        field.json_name: _each(field, document[name], _json_value)
        for name, field in shape.fields.items()
        if not field.is_unset(document.get(name))
    }


def json_text(document: Document, shape: Shape) -> str:
    # The standard library indents in pure Python, which takes a second for a large plan.
    return pydantic_core.to_json(to_json(document, shape), indent=2).decode() + "\n"


def proto_text(document: Document, message_class: Any) -> str:
    """Proto text format under the API's real field names."""
    plain = protobuf_of(to_message(document, message_class))
    return _RENAMED_IN_TEXT.sub(r"\1:", text_format.MessageToString(plain, as_utf8=True))


def _each(field: Field, value: Any, convert: Callable[[Field, Any], Any]) -> Any:
    if field.form == "map":
        return {key: convert(field, value[key]) for key in sorted(value)}
    if field.form == "list":
        items = value.tolist() if isinstance(value, np.ndarray) else value
        return [convert(field, item) for item in items]
    return convert(field, value)


def _matrix_row(row: Any) -> Document:
    cells = list(row.durations)
    seconds, nanos = (
        np.fromiter(map(attrgetter(part), cells), np.int64, len(cells))
        for part in ("seconds", "nanos")
    )
    durations = seconds + nanos / 1e9 if nanos.any() else seconds
    return {"durations": durations, "meters": np.array(row.meters[:], dtype=np.float64)}


def _plain_value(field: Field, value: Any) -> Any:
    if field.kind == "message":
        return from_message(value)
    if field.kind in ("timestamp", "duration"):
        return value.seconds + value.nanos / 1e9 if value.nanos else value.seconds
    return field.enum.get(value, str(value)) if field.kind == "enum" else value


def _arguments(document: Document, shape: Shape) -> dict[str, Any]:
    return {
        field.python_name: _each(field, document[name], _argument)
        for name, field in shape.fields.items()
        if not field.is_unset(document.get(name))
    }


def _argument(field: Field, value: Any) -> Any:
    if field.shape:
        return _arguments(value, field.shape)
    if field.kind in ("timestamp", "duration"):
        return {"seconds": int(value), "nanos": round((value - int(value)) * 1e9)}
    return value


def _json_value(field: Field, value: Any) -> Any:
    if field.shape:
        return to_json(value, field.shape)
    if field.kind == "timestamp":
        return (_EPOCH + timedelta(seconds=value)).isoformat() + "Z"
    if field.kind == "duration":
        return f"{int(value)}s" if value == int(value) else f"{value:.9f}".rstrip("0") + "s"
    if field.kind == "double":
        return float(value) if math.isfinite(value) else json.dumps(value)
    return str(value) if field.kind == "int64" else value
