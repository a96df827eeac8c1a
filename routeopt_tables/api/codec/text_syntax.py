"""Parse proto text format with no schema, so that `dialects` checks the names of all formats.

The protobuf library's own parser knows only the API package's renamed fields (`min_`, `max_`,
`type_`) and none of the deprecated ones.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from google.protobuf import text_encoding

from ...errors import InputError
from .syntax import MAX_DEPTH, MAX_VALUES, TextMembers, too_deep, too_many_values

_NUMBER = r"-?(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?\d++)?+"
_DURATION = r"durations\s*+:?\s*+\{\s*+(?:seconds\s*+:\s*+(0|[1-9]\d{0,14})\s*+)?\}"
_METERS = rf"meters\s*+:\s*+({_NUMBER})"
_TOKEN = re.compile(
    rf"""(?:\s++|\#[^\n]*+)*+(?:
        (?P<cells>(?:(?:{_DURATION}|{_METERS})\s++){{8,10000}}+)
      | (?P<word>-?[A-Za-z_]\w*+)
      | (?P<number>-?0[xX][0-9a-fA-F]{{1,16}}+|{_NUMBER}[fF]?)(?![\w.])
      | (?P<string>"(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+')
      | (?P<mark>.)
      | (?P<end>\Z))""",
    re.VERBOSE | re.ASCII,
)
_CLOSERS = {"{": "}", "<": ">"}
_FLAGS = {"true": True, "True": True, "t": True, "false": False, "False": False, "f": False}


def parse_text(text: str, most_tokens: int = 3 * MAX_VALUES) -> TextMembers:
    """A value takes three tokens: its name, a colon and itself."""
    return _Parser(text, most_tokens).members("", depth=0)


class _Parser:
    def __init__(self, text: str, most_tokens: int) -> None:
        self.text = text
        self.most_tokens = most_tokens
        self.tokens: Iterator[tuple[int, re.Match[str]]] = enumerate(_TOKEN.finditer(text))
        self.advance()

    def advance(self) -> None:
        count, self.match = next(self.tokens)
        if count > self.most_tokens:
            raise too_many_values()
        self.kind = str(self.match.lastgroup)
        self.token = self.match[self.kind]

    def take(self, mark: str) -> bool:
        if found := self.token == mark:
            self.advance()
        return found

    def fail(self, wanted: str) -> InputError:
        line = self.text.count("\n", 0, self.match.start(self.kind)) + 1
        found = repr(self.token[:40]) if self.token else "the end of the file"
        return InputError(
            f"the input is neither JSON nor proto text format: line {line} has {found} "
            f"where {wanted} should be"
        )

    def members(self, closer: str, depth: int) -> TextMembers:
        if depth > MAX_DEPTH:
            raise too_deep()
        members = TextMembers()
        while self.token != closer:
            if self.kind == "cells":
                members += _matrix_cells(self.token)
                self.advance()
            else:
                members.append(self.member(depth))
            if not self.take(","):
                self.take(";")
        return members

    def member(self, depth: int) -> tuple[str, Any]:
        if self.kind != "word":
            raise self.fail("a field name")
        name = self.token
        self.advance()
        if not self.take(":") and self.token not in ("{", "<", "["):
            raise self.fail(f"a colon after {name[:40]!r}")
        if not self.take("["):
            return name, self.value(depth)
        items: list[Any] = []
        while not self.take("]"):
            if items and not self.take(","):
                raise self.fail("a comma")
            items.append(self.value(depth))
        return name, items

    def value(self, depth: int) -> Any:
        token = self.token
        kind = self.kind
        if kind == "string":
            return self.string()
        if token in _CLOSERS:
            self.advance()
            value: Any = self.members(_CLOSERS[token], depth + 1)
        elif kind == "word":
            value = _FLAGS.get(token, token)
        elif kind == "number":
            value = _number(token)
        else:
            raise self.fail("a value")
        self.advance()
        return value

    def string(self) -> str:
        """Adjacent strings are one, and a character's bytes may be escaped one by one."""
        parts = []
        try:
            while self.kind == "string":
                body = self.token[1:-1]
                parts.append(text_encoding.CUnescape(body) if "\\" in body else body.encode())
                self.advance()
            return b"".join(parts).decode()
        except (ValueError, DeprecationWarning):
            raise self.fail("a string of UTF-8 with valid escapes") from None


def _number(token: str) -> int | float:
    if re.fullmatch(r"-?0[xX].*", token):
        return int(token, 16)
    if re.fullmatch(r"-?0[0-7]{1,22}", token):
        return int(token, 8)
    return int(token) if re.fullmatch(r"-?\d{1,20}", token) else float(token.rstrip("fF"))


def _matrix_cells(run: str) -> list[tuple[str, Any]]:
    seconds = ",".join(digits or "0" for digits in re.findall(_DURATION, run))
    meters = ",".join(re.findall(_METERS, run))
    return [
        (name, np.fromstring(cells, dtype=dtype, sep=","))
        for name, cells, dtype in (("durations", seconds, np.int64), ("meters", meters, np.float64))
        if cells
    ]
