"""Parse JSON. The rows of matrices go straight from bytes to arrays."""

import json
import re
import secrets
from typing import Any

import numpy as np

from ...errors import InputError
from .syntax import MAX_VALUES, Members, too_deep, too_many_values

_NUMBER = rb"-?(?:0|[1-9]\d*+)(?:\.\d++)?+(?:[eE][+-]?\d++)?+"
_SECONDS = rb'(?:"\d{1,15}s"|\{\}|\{\s*+"seconds"\s*+:\s*+(?:\d{1,15}|"\d{1,15}")\s*+\})'
_ROW = re.compile(
    rb'"(?:durations"\s*+:\s*+\[(?P<durations>\s*+%s\s*+(?:,\s*+%s\s*+)*+)\]'
    rb'|meters"\s*+:\s*+\[(?P<meters>\s*+%s\s*+(?:,\s*+%s\s*+)*+)\])'
    % (_SECONDS, _SECONDS, _NUMBER, _NUMBER)
)
_NOT_DIGIT_OR_COMMA = bytes(set(range(256)) - set(b"0123456789,"))
# Shorter rows are read just as fast by the JSON parser.
_SHORTEST_ROW_BYTES = 64


def parse_json(data: bytes) -> Any:
    """Objects come as `Members`. `data` is UTF-8."""
    # Each row is replaced by a random string, which no file can be expected to contain.
    marker = secrets.token_hex(12)
    arrays: dict[str, np.ndarray] = {}

    def cut_out(row: re.Match[bytes]) -> bytes:
        if row.end() - row.start() < _SHORTEST_ROW_BYTES:
            return row[0]
        name = str(row.lastgroup)
        key = f"{marker}{len(arrays)}"
        arrays[key] = _cells(name, row[name])
        return f'"{name}":"{key}"'.encode() + b"\n" * row[0].count(b"\n")

    def members(pairs: list[tuple[str, Any]]) -> Members:
        if arrays:
            return Members((k, arrays.get(v, v) if type(v) is str else v) for k, v in pairs)
        return Members(pairs)

    rest = _ROW.sub(cut_out, data)
    if rest.count(b",") > MAX_VALUES or rest.count(b"[") + rest.count(b"{") > MAX_VALUES:
        raise too_many_values()
    text = rest.decode()
    try:
        return json.loads(text, object_pairs_hook=members)
    except RecursionError:
        raise too_deep() from None
    except json.JSONDecodeError as error:
        raise InputError(_describe(error, with_column=not arrays)) from None
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None


def _cells(name: str, text: bytes) -> np.ndarray:
    if name == "meters":
        return np.fromstring(text, dtype=np.float64, sep=",")
    digits = text.replace(b"{}", b"0").translate(None, _NOT_DIGIT_OR_COMMA)
    return np.fromstring(digits, dtype=np.int64, sep=",")


def _describe(error: json.JSONDecodeError, with_column: bool) -> str:
    column = f", column {error.colno}" if with_column else ""
    if not error.doc[error.pos :].strip():
        return f"the JSON ends too early, at line {error.lineno}; was the file cut off?"
    near = error.doc[max(0, error.pos - 20) : error.pos + 20]
    return (
        f"line {error.lineno}{column} is not JSON ({error.msg.lower()}) near {near!r}; "
        "JSON allows no comments, single quotes or trailing commas"
    )
