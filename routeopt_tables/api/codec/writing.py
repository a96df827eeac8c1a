"""Write the API's files, whole or not at all."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from google.maps.routeoptimization_v1 import types

from ...errors import InputError, RunError
from .messages import json_text, proto_text
from .shapes import REQUEST, RESPONSE, Document


def request_bytes(request: Document, as_text: bool = False) -> bytes:
    if as_text:
        return proto_text(request, types.OptimizeToursRequest).encode()
    return json_text(request, REQUEST).encode()


def response_bytes(response: Document, as_text: bool = False) -> bytes:
    if as_text:
        return proto_text(response, types.OptimizeToursResponse).encode()
    return json_text(response, RESPONSE).encode()


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse before a long search what would fail, or do harm, after it."""
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f"{path} is also the input; choose another name for the output")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written, as the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: permission denied")


def write_file(path: Path, data: bytes) -> None:
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        path.write_bytes(data)
        return
    target = path.resolve()
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise RunError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        partial.unlink(missing_ok=True)
