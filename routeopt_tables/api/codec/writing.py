"""Requests and responses as the bytes of a file."""

from google.maps.routeoptimization_v1 import types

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
