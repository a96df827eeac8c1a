"""Read a request or a response from a file, bytes, a dictionary or a message object."""

import codecs
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import proto
from google.protobuf.message import Message

from ...errors import InputError, hints_of
from ...errors import Message as HintedText
from ...validation import ValidationError
from .deprecated import upgrade
from .dialects import normalise
from .json_syntax import parse_json
from .messages import from_message, protobuf_of
from .shapes import REQUEST, RESPONSE, Document, Shape
from .syntax import MAX_BYTES, too_large
from .text_syntax import parse_text

# A message object, a dictionary, a path, or the content of a file as bytes or text.
Source = Any

_LOOKS_LIKE_JSON = re.compile(rb'\s*+[{\["/]')


def read_request(source: Source) -> Document:
    with naming(source):
        request = read_document(source, REQUEST)
        if conflicts := upgrade(request):
            raise ValidationError(conflicts)
        return request


def read_response(source: Source) -> Document:
    with naming(source):
        return read_document(source, RESPONSE)


def read_document(source: Source, shape: Shape) -> Document:
    if isinstance(source, Message | proto.Message):
        if (name := protobuf_of(source).DESCRIPTOR.name) != shape.name:
            raise InputError(f"the message is of type {name}, but {shape.name} is needed")
        return from_message(source)
    if isinstance(source, Mapping):
        return normalise(source, shape)
    if _is_path(source):
        source = read_file(Path(source))
    elif isinstance(source, str):
        source = source.encode(errors="surrogatepass")
    elif not isinstance(source, bytes):
        raise InputError(
            f"a value of type {type(source).__name__} cannot be read as {shape.name}; pass a "
            "message object, a dictionary, a path, or a file's text or bytes"
        )
    return normalise(_parse(source), shape)


def naming(source: Source) -> AbstractContextManager[None]:
    return named(str(source)) if _is_path(source) else nullcontext()


@contextmanager
def named(file: str) -> Iterator[None]:
    """Put the name of a file before each error about it."""
    try:
        yield
    except ValidationError as error:
        places = (", ".join(filter(None, (file, f.location))) for f in error.findings)
        located = [replace(f, location=p) for f, p in zip(error.findings, places, strict=True)]
        raise ValidationError(located) from None
    except InputError as error:
        text = f"{file}: {str(error).removeprefix(f'{file} ')}"
        raise InputError(HintedText(text, *hints_of(error))) from None


def read_file(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large()
        with path.open("rb") as stream:
            return read_stream(stream)
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {getattr(error, 'strerror', error)}") from None


def read_stream(stream: IO[bytes]) -> bytes:
    """A pipe has no size to ask for, so reading stops just past the limit."""
    data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise too_large()
    return data


def _is_path(source: Source) -> bool:
    is_content = isinstance(source, str) and ("{" in source or "\n" in source)
    return isinstance(source, os.PathLike) or (isinstance(source, str) and not is_content)


def _parse(data: bytes) -> Any:
    if len(data) > MAX_BYTES:
        raise too_large()
    try:
        data = _as_utf8(data)
        if not data or data.isspace():
            raise InputError("the input is empty")
        return parse_json(data) if _LOOKS_LIKE_JSON.match(data) else parse_text(data.decode())
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not {error.encoding.upper()} text; save the file as plain UTF-8"
        ) from None


def _as_utf8(data: bytes) -> bytes:
    # Detection uses only a byte-order mark or zero bytes, so it works for text format too.
    encoding = json.detect_encoding(data)
    if not encoding.startswith("utf-8"):
        data = data.decode(encoding).encode()
    return data.removeprefix(codecs.BOM_UTF8)
