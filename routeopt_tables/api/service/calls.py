"""The service's methods by name, and a call to one of them as it arrives."""

from typing import Any, NamedTuple

from google.maps.routeoptimization_v1 import types
from google.protobuf.message import DecodeError

from ...errors import InputError
from ..codec.reading import read_document, read_request
from ..codec.shapes import Document, shape_of


class Method(NamedTuple):
    """The message classes of a method's request, and of its operation's metadata."""

    request: Any
    metadata: Any = None


OPTIMIZE_TOURS = "OptimizeTours"
LONG_RUNNING = "OptimizeToursLongRunning"
BY_URI = "OptimizeToursUri"
BATCH = "BatchOptimizeTours"
METHODS = {
    OPTIMIZE_TOURS: Method(types.OptimizeToursRequest),
    LONG_RUNNING: Method(types.OptimizeToursRequest, types.OptimizeToursLongRunningMetadata),
    BY_URI: Method(types.OptimizeToursUriRequest, types.OptimizeToursUriMetadata),
    BATCH: Method(types.BatchOptimizeToursRequest, types.BatchOptimizeToursMetadata),
}


class Call(NamedTuple):
    """A method's request as it arrived: binary over gRPC, JSON over REST."""

    method: str
    body: bytes
    is_binary: bool

    def request(self) -> Document:
        message_class = METHODS[self.method].request
        source = decode(message_class.pb(), self.body) if self.is_binary else self.body
        if message_class is types.OptimizeToursRequest:
            return read_request(source)
        return read_document(source, shape_of(message_class.pb().DESCRIPTOR))


def decode(plain_class: Any, body: bytes) -> Any:
    try:
        message = plain_class.FromString(body)
    except DecodeError:
        raise InputError(f"the body is not an {plain_class.DESCRIPTOR.name}") from None
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        raise InputError("the request has fields that this version of the API does not know")
    return message
